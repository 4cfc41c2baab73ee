// Takes the pictures in docs/images: `.ci/editors-vscode test/screenshots.mjs`.

import * as path from "node:path";

import { CODE, inVsCode, LENS, ROOT } from "./workbench.mjs";

const PROGRAM = `// Adds the numbers below 2^depth, in parallel.
// >>> @sum 3 0
// => 28
@sum = (?(((first first) @halves) total) total)

@halves = ({d0 d1} ($([*2] {even $([+1] odd)}) total))
  &! @sum ~ (d0 (even left))
  &! @sum ~ (d1 (odd right))
  & left ~ $([+] $(right total))

@swap = ((first second) (second frist))

@main = total
  & @sum ~ (20 (0 total))

@small = total & @sum ~ (4 (0 total))
`;

const test = inVsCode({
  folder: "hvm",
  files: { "sum.hvm": PROGRAM },
  page: { viewport: { width: 1240, height: 660 } },
  settings: {
    "breadcrumbs.enabled": false,
    "editor.hover.above": false,
    "editor.lightbulb.enabled": "off",
    "editor.occurrencesHighlight": "off",
    "editor.scrollBeyondLastLine": false,
    "workbench.activityBar.location": "hidden",
  },
});

test("the editor, light and dark", async (code) => {
  await code.open("sum.hvm");
  await code.press("Control+b");
  await code.clickLens("Run @main", async () => (await code.text(LENS)).includes("@main ="));
  await code.sees(CODE, "= 120");
  await code.goTo(6, 3);
  await code.command("HVM: Show Net");
  const view = code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  for (const [name, theme, kind] of [
    ["light", "Light Modern", "vs"],
    ["dark", "Dark Modern", "vs-dark"],
  ]) {
    code.configure({ "workbench.colorTheme": theme });
    await code.page.locator(`.monaco-workbench.${kind}`).waitFor();
    await view.locator(`body.vscode-${name} svg`).waitFor();
    await code.hover(16, 5, "interactions");
    await code.page.screenshot({ path: path.join(ROOT, `docs/images/vscode-${name}.png`) });
    await code.press("Escape");
  }
});
