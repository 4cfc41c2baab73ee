// The TextMate grammars, run by the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (file) => readFileSync(new URL(`../${file}`, import.meta.url));

await oniguruma.loadWASM(read("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) =>
    JSON.parse(read(`dist/syntaxes/${scope.replace("source.", "")}.json`)),
});

/** Checks the scope that each piece of `text` has as a whole token, in each of the language modes. */
async function check(languages, text, expected) {
  for (const language of languages) {
    const grammar = await registry.loadGrammar(`source.${language}`);
    const scopes = new Map();
    let state = textmate.INITIAL;
    for (const line of text.split("\n")) {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      for (const token of tokens) {
        scopes.set(line.slice(token.startIndex, token.endIndex), token.scopes.at(-1));
      }
      state = ruleStack;
    }
    for (const [piece, scope] of Object.entries(expected)) {
      const actual = scopes.get(piece);
      assert.ok(actual?.startsWith(scope), `in ${language}, ${piece} is ${actual}, not ${scope}`);
    }
  }
}

test("HVM2", () =>
  check(
    ["hvm2", "hvm"],
    "// (Note)\n// >>> @a\n@a/b-1 = (x.1 ?(* $([:- 0x1F] data))) &! [f24] ~ (-1.5e-3 +inf)",
    {
      "// (Note)": "comment",
      ">>>": "keyword",
      "@a/b-1": "entity.name.function",
      "x.1": "variable",
      data: "variable",
      "?": "keyword",
      $: "keyword",
      "*": "constant.language",
      ":-": "keyword.operator",
      "0x1F": "constant.numeric",
      "&!": "keyword",
      "[f24]": "support.type",
      "-1.5e-3": "constant.numeric",
      "+inf": "constant.numeric",
    },
  ));

test("HVM3", () =>
  check(
    ["hvm3", "hvm"],
    `import lib.hvm\ndata T { #A }\n@f(n) = ~n { 0: λy (<< y 2) _: &7{'"' "a // b"} }`,
    {
      "lib.hvm": "string",
      data: "storage",
      T: "entity.name.type",
      "#A": "variable.other.enummember",
      "@f": "entity.name.function",
      "~": "keyword",
      λ: "storage",
      "<<": "keyword.operator",
      7: "entity.name.label",
      [`'"'`]: "string",
      "a // b": "string",
    },
  ));

test("HVM1, also in a .hvm file", () =>
  check(["hvm1", "hvm"], '// Old.\n(List.len letter) = let c = "a\\"; @x (HVM.log %tag (% 2. c))', {
    "List.len": "entity.name.function",
    letter: "variable",
    let: "keyword",
    "a\\": "string",
    "@": "storage",
    x: "variable.parameter",
    "HVM.log": "support.function",
    "%tag": "constant",
    "%": "keyword.operator",
    "2.": "constant.numeric",
  }));

test("the Interaction Calculus", () =>
  check(["ic"], "!&12{$a,b} = λn.?m{0:*;+:$a;}; b // end", {
    12: "entity.name.label",
    $a: "variable",
    n: "variable.parameter",
    "?": "keyword",
    "*": "constant.language",
    "// end": "comment",
  }));
