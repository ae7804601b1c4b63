import js from "@eslint/js";
import globals from "globals";

/** The page's modules that are older than this check. */
const UNCHECKED = ["address", "controls", "dialogs", "dom", "editor", "engine", "main", "painter", "sun", "view", "worker"];

export default [
  { ignores: UNCHECKED.map((name) => `playground/page/${name}.js`) },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
];
