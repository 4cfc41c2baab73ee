import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";

import { eventually, example, inVsCode, LENS, OUTPUT } from "./workbench.mjs";

const GREET = "@greet = io & @call ~ (@WRITE ((1 @READ) (@done io)))\n";

const test = inVsCode({
  trusted: false,
  files: {
    ".vscode/settings.json": JSON.stringify({
      "hvmls.server.path": "./own.sh",
      "hvmls.run.effects": true,
    }),
    "own.sh": `#!/bin/sh\ntouch "$0.ran"\nexec "$HVMLS" "$@"\n`,
  },
});

test("until a workspace is trusted, its server is not started and nothing has effects", async (code) => {
  const script = path.join(code.folder, "own.sh");
  fs.chmodSync(script, 0o755);
  await code.open("greet.hvm", GREET + example("echo.hvm"));
  await code.command("HVM: Restart Server");
  await code.sees(LENS, "Run @greet");
  await code.press("Shift+Enter");
  await code.command("HVM: Show Output");
  await code.sees(OUTPUT, /▶ @greet in greet.hvm\nResult: \(\(1 /);
  assert.equal(fs.existsSync(`${script}.ran`), false);

  await code.command("Workspaces: Manage Workspace Trust");
  await code.page
    .getByRole("button", { name: /^Trust/ })
    .first()
    .click();
  await eventually(() => assert.ok(fs.existsSync(`${script}.ran`)));
  await code.press("Escape");
  await code.open("greet.hvm");
  await code.sees(LENS, "Run @greet");
  await code.press("Shift+Enter");
  await code.sees(OUTPUT, /▶ @greet in greet.hvm\nREAD\nResult: /);
});
