// Shows whypack's errors in Vite's overlay. The plugin adds it to each page in `vite dev`.
//
// The server could open the overlay itself, but Vite's only message that closes one may reload the page.

/** @type {(HTMLElement & { close(): void }) | undefined} */
let overlay;

import.meta.hot?.on("whypack:errors", ({ text }) => {
  overlay?.close();
  overlay = undefined;
  const Overlay = customElements.get("vite-error-overlay");
  if (!text || !Overlay) return;
  overlay = /** @type {NonNullable<typeof overlay>} */ (new Overlay({ plugin: "whypack", message: text, stack: "" }));
  document.body.append(overlay);
});
import.meta.hot?.send("whypack:ask-errors");
