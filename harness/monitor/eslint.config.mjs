// `.ci/run` copies this and the page's script to where it has installed the linter.
import js from "@eslint/js";
import globals from "globals";

export default [js.configs.recommended, { languageOptions: { globals: globals.browser } }];
