import js from "@eslint/js";

// Importing `node:process` would open the standard input, and reads from it would then not block.
export default [js.configs.recommended, { languageOptions: { globals: { process: "readonly" } } }];
