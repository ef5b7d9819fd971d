// Run from the project's root, so that the page's own scripts are within reach.

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { "no-unused-vars": ["error", { ignoreRestSiblings: true }] },
  },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
