// `run` starts eslint in the repository's root, so these globs start there.
import js from "@eslint/js";
import globals from "globals";

const markup = "Studio shows names and messages as text, never as markup.";

export default [
  { ignores: ["target/", "**/node_modules/", "**/.venv/", "**/dist/"] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "always", { null: "ignore" }], "no-var": "error", "prefer-const": "error" } },
  { files: ["studio-bridge/**", "specs/**"].map((it) => `${it}/*.js`), languageOptions: { globals: globals.browser } },
  { files: ["packer-core/**/*.mjs"], languageOptions: { globals: globals.node } },
  { files: ["packer-cli/npm/{packing,whypack/cli,whypack/vite}/*.{js,mjs}"], languageOptions: { globals: globals.node } },
  { files: ["packer-cli/npm/whypack/client/*.js"], languageOptions: { globals: globals.browser } },
  // A test holds functions that run in the page, too.
  { files: ["tests/**/*.{js,mjs}"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["studio-bridge/**/*.js"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: markup })),
      ],
    },
  },
];
