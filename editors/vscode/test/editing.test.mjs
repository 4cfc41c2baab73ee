import assert from "node:assert/strict";

import { CODE, eventually, example, inVsCode, LENS, OUTPUT } from "./workbench.mjs";

const PROGRAM =
  "// Twice a number.\n@double = ($([*2] r) r)\n\n@main = answer\n  & @double ~ (21 answer)\n";
const CURSOR = "#status\\.editor\\.selection";
const SUGGESTION = ".suggest-widget .monaco-list-row";
const TEST = ".test-explorer .monaco-list-row";

const test = inVsCode({ files: { "unopened.hvm": "// >>> @unopened\n// => 1\n@unopened = 2\n" } });

test("hints follow typing, and a wire's two ends are edited together", async (code) => {
  await code.open("hints.hvm", PROGRAM);
  await code.sees(CODE, /answer\)\s*= 42 · \d+ interactions/);
  await code.goTo(5, 18);
  await code.type("0");
  await code.sees(CODE, "= 420 ·");

  await code.goTo(4, 15);
  await code.page.locator(".linked-editing-decoration").first().waitFor();
  await code.type("s");
  await code.sees(CODE, /@main = answers\n.*\(210 answers\)/);
});

test("navigation and rename", async (code) => {
  await code.open("navigation.hvm", PROGRAM);
  await code.sees(LENS, "Run @main");
  await code.goTo(4, 10);
  await code.press("F12");
  await code.sees(CURSOR, "Ln 5, Col 19");
  await code.goTo(5, 7);
  await code.press("F12");
  await code.sees(CURSOR, "Ln 2,");

  await code.goTo(2, 3);
  await code.press("F2");
  await code.page.locator(".rename-box input:focus").fill("twice");
  await code.press("Enter");
  await code.sees(CODE, /@twice = [^]*& @twice ~/);

  await code.quickOpen("#unopened", "@unopened");
  await code.sees(CODE, "@unopened = 2");
});

test("completion, signature help, snippets and formatting", async (code) => {
  await code.open("writing.hvm", PROGRAM);
  await code.sees(LENS, "Run @main");
  await code.press("Control+End");
  await code.type("@other  =  out & @dou");
  await code.sees(SUGGESTION, "@double");
  await code.press("Tab");
  await code.type(" ~ (");
  await code.sees(".parameter-hints-widget", "@double");
  await code.type("1 o");
  await code.sees(SUGGESTION, "out");
  await code.press("Tab");
  await code.command("Format Document");
  await code.sees(CODE, "@other = out\n  & @double ~ (1 out)");

  await code.press("Control+End");
  await code.type("switc");
  await code.sees(SUGGESTION, "branches on a number");
  await code.press("Tab");
  await code.sees(CODE, "@name/succ = (pred pred)");
});

test("a quick fix and a refactoring", async (code) => {
  await code.open("fixes.hvm", PROGRAM.replace("@double ~", "@doubel ~"));
  await code.seesProblems(1);
  await code.goTo(5, 7);
  await code.act("Change to");
  await code.seesProblems(0);
  await code.goTo(5, 7);
  await code.act("Inline");
  await code.sees(CODE, /& \(\$\(\[\*2\] \w+\) \w+\) ~ \(21 answer\)\s*= 42/);
});

test("a diagnostic's code opens its section of the manual", async (code) => {
  await code.open("manual.hvm", "@main = (loose *)\n");
  await code.seesProblems(1);
  await code.hover(1, 11, "unpaired-variable");
  await code.page.locator(".monaco-hover a", { hasText: "unpaired-variable" }).click();
  await code.sees(CODE, /^# unpaired-variable\n[^]*A wire has exactly two ends/);
});

test("a hover cuts a long result and links to the whole", async (code) => {
  const main = "@long = list & @countdown ~ (999 list)\n";
  await code.open("long.hvm", main + example("lists.hvm"));
  await code.sees(LENS, "Run @long");
  await code.hover(1, 3, "[998, 997");
  await code.page.locator(".monaco-hover a", { hasText: "whole result" }).click();
  await code.sees(CODE, /^\(\(@List\/Cons\/tag \(998 /m);
});

test("an example is recorded, listed, run and accepted", async (code) => {
  await code.open("examples.hvm", `// >>> @double 4\n${PROGRAM}`);
  await code.clickLens("Record result", async () => (await code.text(CODE)).includes("// => 8"));
  await code.command("Test: Run All Tests");
  await code.command("Testing: Focus on Test Explorer View");
  const row = (label) => code.page.locator(`${TEST}[aria-label^="${label}"]`).first().waitFor();
  await row("examples.hvm (Passed)");
  await row("unopened.hvm (Failed)");

  await code.open("examples.hvm");
  await code.goTo(4, 16);
  await code.press("Delete");
  await code.type("3");
  await code.seesProblems(0, 1);
  await code.goTo(2, 7);
  await code.act("Accept the new result");
  await code.sees(CODE, "// => 12");
  await code.seesProblems(0, 0);
});

test("semantic tokens colour the text", async (code) => {
  const rules = { "function.declaration": "#123456" };
  code.configure({ "editor.semanticTokenColorCustomizations": { rules } });
  await code.open("colours.hvm", PROGRAM);
  const name = code.page.locator(`${CODE} span span`, { hasText: "double" }).first();
  await eventually(async () => {
    assert.equal(await name.evaluate((span) => getComputedStyle(span).color), "rgb(18, 52, 86)");
  });
});

test("a .hvm file is told to be HVM3, and checks, completes and collapses", async (code) => {
  code.write("library.hvm", "@twice(&n) = (+ n n)\n");
  await code.open("lazy.hvm", "import library.hvm\n@main = @twice(&1{1 2})\n");
  await code.clickLens("Collapse", () => code.page.locator(".part.panel").isVisible());
  await code.sees(OUTPUT, /in lazy.hvm\n2\n4\n\d+ interactions/);

  await code.goTo(3, 1);
  await code.type("@bad = \\");
  await code.sees(SUGGESTION, "λ");
  await code.press("Tab");
  await code.page.keyboard.insertText("x (x x)");
  await code.sees(CODE, "@bad = λx (x x)");
  await code.seesProblems(1);
  await code.hover(3, 14, "overused-variable");
});

test("HVM1 and the Interaction Calculus run", async (code) => {
  await code.open("old.hvm", "Main = (Twice 21)\n(Twice n) = (+ n n)\n");
  await code.sees(LENS, "Run Main");
  await code.press("Shift+Enter");
  await code.sees(LENS, "Run Main = 42");
  await code.open("icon.hvm1", 'Main = "$(zap)"\n');
  await code.sees(LENS, "Run Main");
  await code.press("Shift+Enter");
  await code.sees(LENS, "(zap)");
  await code.open("term.ic", "!next = λn.+n;\n(next 6)\n");
  await code.sees(LENS, "Run next");
  await code.press("ArrowDown", "Shift+Enter");
  await code.sees(LENS, "= 7 ·");
});
