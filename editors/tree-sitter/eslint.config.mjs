import js from "../vscode/node_modules/@eslint/js/src/index.js";

const DSL = "alias choice field grammar module optional prec repeat repeat1 seq token".split(" ");

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: Object.fromEntries(DSL.map((name) => [name, "readonly"])) },
    rules: { "no-control-regex": "off" },
  },
];
