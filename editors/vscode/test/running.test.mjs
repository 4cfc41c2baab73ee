import assert from "node:assert/strict";

import { CODE, eventually, example, inVsCode, LENS, OUTPUT, STATUS, TOAST } from "./workbench.mjs";

const PROGRAM = "@double = ($([*2] r) r)\n\n@main = answer\n  & @double ~ (21 answer)\n";
const SPIN = "@spin = (?((0 @again) r) r)\n@again = (* r) & @spin ~ (1 r)\n";

const test = inVsCode();

const runByLens = (code, name) =>
  code.clickLens(`Run ${name}`, async () => (await code.text(LENS)).includes(`Run ${name} =`));

test("a mistake is marked and mended, and the lens and a hover give the result", async (code) => {
  await code.open("first prögram.hvm", PROGRAM);
  await code.sees(LENS, "Run @main");
  await code.goTo(4, 8);
  await code.press("Delete");
  await code.seesProblems(1);
  await code.page.locator(".squiggly-error").first().waitFor();
  await code.page.keyboard.insertText("u");
  await code.seesProblems(0);

  await runByLens(code, "@main");
  await code.sees(LENS, /Run @main = 42 · \d+ interactions/);
  await code.hover(3, 3, /\d+ interactions[^]*42/);
  await code.command("HVM: Show Output");
  await code.sees(OUTPUT, /▶ @main in first prögram.hvm\nResult: 42\n\d+ interactions in/);
});

test("a lens runs its own definition after lines are inserted above it", async (code) => {
  await code.open("stale.hvm", "@one = 1\n@two = 2\n");
  await code.sees(LENS, "Run @two");
  await code.page.keyboard.insertText("@zero = 0\n");
  await runByLens(code, "@two");
  await code.sees(LENS, "Run @two = 2");
  assert.doesNotMatch(await code.text(LENS), /@(zero|one) =/);
});

test("the walkthrough's tour runs in an untitled buffer, by key and as an expression", async (code) => {
  await code.command("HVM: Open the Tour");
  await code.sees(LENS, "Run @main");
  await code.press("Control+End", "ArrowUp", "Shift+Enter");
  await code.sees(LENS, "Run @main = 36");
  await code.command("HVM: Run Expression");
  await code.sees(".quick-input-message", "An expression");
  await code.type("@square 9\n");
  await code.sees(OUTPUT, /▶ @square 9 in Untitled-1\nResult: 81/);
});

test("the status bar picks the back end, and settings reach the server", async (code) => {
  await code.open("settings.hvm", `${SPIN}@main = r & @spin ~ (1 r)\n`);
  code.configure({ "hvmls.run.backend": "jit" });
  await code.sees(STATUS, "HVM: jit");
  await code.page.locator(STATUS).click();
  await code.pick("interp");
  await code.sees(STATUS, "HVM: interp");
  await eventually(() => assert.match(code.read(".vscode/settings.json"), /"interp"/));

  code.configure({ "hvmls.run.maxInteractions": 5000, "hvmls.run.threads": "many" });
  await code.sees(TOAST, "run.threads");
  await code.command("HVM: Run File");
  await code.sees(TOAST, /@main: reached the limit of 5,?000 interactions/);
});

test("output streams while a run lasts, and the status bar cancels it", async (code) => {
  const greet = "@greet = io & @call ~ (@WRITE ((1 @READ) (@again io)))\n";
  await code.open("greet.hvm", greet + SPIN + example("echo.hvm"));
  await code.sees(LENS, "Run @greet");
  await code.press("Shift+Enter");
  await code.sees(OUTPUT, /▶ @greet in greet.hvm\nREAD$/);
  await code.sees(STATUS, "HVM: @greet");
  await code.page.locator(STATUS).click();
  await code.sees(OUTPUT, "READ\nStopped: cancelled");
  await code.sees(STATUS, /HVM: \w/);
});

test("a terminal serves a program that reads, whatever its file is called", async (code) => {
  await code.open("-$(echo x) 'a' $HOME.hvm", example("echo.hvm"));
  await code.sees(LENS, "Run @main");
  await code.command("HVM: Run in Terminal");
  await code.page.locator(".terminal.xterm.focus").waitFor();
  await code.type("hi\n");
  await code.sees(".xterm-rows", /hi\s+hi\s+Result: /);
  await code.press("Enter");
});

test("a server that dies is restarted, with a notice", async (code) => {
  await code.open("crash.hvm", PROGRAM);
  await code.sees(LENS, "Run @main");
  process.kill(code.serverPid(), "SIGKILL");
  await code.sees(TOAST, "stopped unexpectedly and was restarted");
  await code.page.keyboard.insertText("@new = 5\n");
  await runByLens(code, "@new");

  const pid = code.serverPid();
  await code.command("HVM: Restart Server");
  await eventually(() => assert.ok(code.serverPid() > 0 && code.serverPid() !== pid));
});

test("a wrong server path is explained, and mending it starts the server", async (code) => {
  await code.open("path.hvm", "@main = oops\n");
  await code.seesProblems(1);
  code.configure({ "hvmls.server.path": "./nowhere" });
  await code.sees(TOAST, '"./nowhere", which is not a program');
  await code.sees(STATUS, "HVM: stopped");
  await code.seesProblems(0);
  code.configure({ "hvmls.server.path": process.env.HVMLS });
  await code.seesProblems(1);
  await code.sees(CODE, "oops");
});
