// Takes the pictures in docs/images: `.ci/editors-vscode test/screenshots.mjs`.

import * as path from "node:path";

import { CODE, inVsCode, LENS, ROOT } from "./workbench.mjs";

const PROGRAM = `// Adds the numbers below 2^depth, half of them on another thread.
// >>> @sum 3 0
// => 28
@sum = (?(((first first) @halves) total) total)

@halves = ({d0 d1} ($([*2] {even $([+1] odd)}) total))
  &! @sum ~ (d0 (even left))
  &! @sum ~ (d1 (odd right))
  & left ~ $([+] $(right total))

@small = total
  & @sum ~ (4 (0 total))

@main = total
  & @sum ~ (20 (0 total))

@swap = ((first second) (second frist))
`;

const test = inVsCode({
  folder: "hvm",
  files: { "sum.hvm": PROGRAM },
  page: { viewport: { width: 1000, height: 640 } },
  settings: {
    "breadcrumbs.enabled": false,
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
  for (const [name, theme, kind] of [
    ["light", "Light Modern", "vs"],
    ["dark", "Dark Modern", "vs-dark"],
  ]) {
    code.configure({ "workbench.colorTheme": theme });
    await code.page.locator(`.monaco-workbench.${kind}`).waitFor();
    await code.hover(11, 5, "interactions");
    await code.page.screenshot({ path: path.join(ROOT, `docs/images/vscode-${name}.png`) });
    await code.press("Escape");
  }
});
