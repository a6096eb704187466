// `whypack/client`. In a production build `import.meta.hot` is undefined, and the bundler drops all that is behind it.
import { followChanges } from "./changes.js";
import { followPhaser } from "./phaser.js";
import { followPixi } from "./pixi.js";

/** @type {typeof import("../types/client.js").hotPixi} */
export function hotPixi(app, assets) {
  if (import.meta.hot) followPixi(/** @type {any} */ (app), /** @type {any} */ (assets));
}

/** @type {typeof import("../types/client.js").hotPhaser} */
export function hotPhaser(game, phaser) {
  if (import.meta.hot) followPhaser(/** @type {any} */ (game), /** @type {any} */ (phaser));
}

/** @type {typeof import("../types/client.js").onAssetsChanged} */
export function onAssetsChanged(listener) {
  if (import.meta.hot) followChanges(listener);
}
