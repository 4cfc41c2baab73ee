import assert from "node:assert/strict";

import { CODE, eventually, example, inVsCode, LENS } from "./workbench.mjs";

const PROGRAM = "@main = answer\n  & @double ~ (21 answer)\n\n@double = ($([*2] r) r)\n";
const CURSOR = "#status\\.editor\\.selection";
const CONSOLE = ".repl .monaco-list-row";

const test = inVsCode();

/** Opens a web view by a lens, and gives its page. */
async function openView(code, lens) {
  const frames = code.page.locator("iframe.webview");
  await code.clickLens(lens, async () => (await frames.count()) > 0);
  return frames.contentFrame().frameLocator("#active-frame");
}

const shows = (view, selector, text) => view.locator(selector, { hasText: text }).first().waitFor();

test("the net follows edits and the theme, zooms, pans, and leads to its text", async (code) => {
  await code.open("<img src=x>.hvm", PROGRAM);
  const view = await openView(code, "Show net");
  await shows(view, "#caption", "@main in <img src=x>.hvm");

  await view.locator("[data-name=double]").click();
  await code.sees(CURSOR, "Ln 2, Col 12 (7 selected)");
  await code.goTo(2, 18);
  await code.type("9");
  await shows(view, "svg", "219");

  const box = () => view.locator("svg").boundingBox();
  const fitted = await box();
  await code.page.mouse.move(fitted.x + 5, fitted.y + 5);
  await code.page.mouse.wheel(0, -300);
  await eventually(async () => assert.ok((await box()).width > fitted.width * 1.2));
  const zoomed = await box();
  await code.page.mouse.down();
  await code.page.mouse.move(fitted.x + 55, fitted.y + 5);
  await code.page.mouse.up();
  await eventually(async () => assert.equal(Math.round((await box()).x - zoomed.x), 50));
  await view.getByRole("button", { name: "Fit" }).click();
  await eventually(async () => assert.deepEqual(await box(), fitted));

  code.configure({ "workbench.colorTheme": "Dark Modern" });
  await eventually(async () => {
    const paper = await view
      .locator(".paper")
      .first()
      .evaluate((part) => getComputedStyle(part).fill);
    assert.equal(paper, "rgb(31, 31, 31)");
  });

  await code.page.locator(CODE).first().click();
  await code.press("Home", "ArrowRight", "Delete");
  await shows(view, "#warning", "@main");
});

test("the debugger steps both ways through unsaved text, and the net follows", async (code) => {
  await code.open("steps.hvm", PROGRAM);
  // VS Code would take this for a variable of the launch configuration.
  await code.press("End");
  await code.page.keyboard.insertText(" // ${input:missing}");
  await code.goTo(2, 18);
  await code.type("0");
  await code.goTo(4, 1);
  await code.press("F9");
  const view = await openView(code, "Debug");
  await shows(view, "#caption", "step 0");
  await code.press("F5");
  await shows(view, "#caption", "step 1 · next: CALL");
  await shows(view, "svg", "210");
  await code.press("F10");
  await shows(view, "#caption", "step 2 · next: ANNI");
  await code.page.locator(".debug-toolbar").getByLabel("Step Back").click();
  await shows(view, "#caption", "step 1 ");
  await code.command("Remove All Breakpoints");
  await code.press("F5");
  await code.sees(CONSOLE, "Result: 420");
  await code.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
});

test("F5 debugs the open file without a launch configuration", async (code) => {
  await code.open("lazy.hvm", "@main = (λx (+ x 1) 6)\n");
  await code.sees(LENS, "Debug");
  await code.press("F5");
  await code.page.locator(".debug-top-stack-frame-line").waitFor();
  await code.press("F5");
  await code.sees(CONSOLE, /Result:[^]*7/);
});

test("a profile opens beside the code, leaves hints, and leads to a definition", async (code) => {
  await code.open("sum.hvm", example("parallel_sum.hvm").replace("(22 ", "(8 "));
  const view = await openView(code, "Profile");
  await shows(view, "article", "Parallelism");
  await code.sees(CODE, /@halves\s*\d+\.\d% · 255 calls/);
  await view.locator("[data-name=halves]").click();
  await code.sees(CURSOR, "Ln 10,");
  await code.command("HVM: Clear Profile Hints");
  await code.sees(CODE, "@halves = ");
});
