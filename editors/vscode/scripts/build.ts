// Builds dist/: the bundled extension, its web view, the grammars and the tour.

import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

import { grammars } from "../syntaxes/grammars";

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/syntaxes", { recursive: true });

buildSync({
  entryPoints: ["src/extension.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});

buildSync({
  entryPoints: ["webview/main.ts", "webview/style.css"],
  outdir: "dist/webview",
  bundle: true,
  minify: true,
  target: "es2022",
});

for (const [language, patterns] of Object.entries(grammars)) {
  const grammar = { scopeName: `source.${language}`, patterns };
  writeFileSync(`dist/syntaxes/${language}.json`, JSON.stringify(grammar));
}

copyFileSync("../../examples/tour.hvm", "dist/tour.hvm");
