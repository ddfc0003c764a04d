import { readFileSync } from "node:fs";

import js from "@eslint/js";
import globals from "globals";

// The files that predate the checks are listed once, for both of them.
const { exclude } = JSON.parse(readFileSync(new URL("tsconfig.json", import.meta.url), "utf8"));

export default [
  { ignores: [".venv/", "build/", "dist/", ...exclude] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  { files: ["fusion_ui/**"], languageOptions: { globals: globals.browser } },
  { ignores: ["fusion_ui/**"], languageOptions: { globals: globals.node } },
];
