// What needs no editor: the settings against the manual, and the search for the server.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { test } from "node:test";
import { require } from "tsx/cjs/api";

const { locateServer } = require("../src/locate.ts", import.meta.url);
const read = (file) => fs.readFileSync(new URL(file, import.meta.url), "utf8");

test("the extension offers the settings that the manual lists, with their defaults", () => {
  const rows = read("../../../docs/settings.md").matchAll(/^\| `(\w+\.\w+)` \|[^|]+\| (.+?) \|/gm);
  const documented = [...rows].map(([, name, initial]) => [
    `hvmls.${name}`,
    initial.startsWith("`") ? JSON.parse(initial.slice(1, -1)) : null,
  ]);
  const offered = JSON.parse(read("../package.json"))
    .contributes.configuration.flatMap(({ properties }) => Object.entries(properties))
    .filter(([name]) => !/^hvmls\.(server|trace)\./.test(name))
    .map(([name, setting]) => [name, setting.default]);
  assert.deepEqual(Object.fromEntries(offered), Object.fromEntries(documented));
});

test("the server is sought in the setting, then the bundle, then PATH", async (context) => {
  const home = fs.mkdtempSync(path.join(tmpdir(), "hvmls-locate-"));
  context.after(() => fs.rmSync(home, { recursive: true }));
  const install = (folder, mode = 0o755) => {
    fs.mkdirSync(path.join(home, folder));
    fs.writeFileSync(path.join(home, folder, "hvmls"), "", { mode });
    return path.join(home, folder, "hvmls");
  };
  const locate = (setting = "") => locateServer({ setting, workspace: home, extension: home });
  Object.assign(process.env, { PATH: path.join(home, "bin"), HOME: home });

  await assert.rejects(locate(), /cargo install/);
  const onPath = install("bin");
  assert.equal(await locate(), onPath);
  const bundled = install("server", 0o644);
  assert.equal(await locate(), bundled);
  const own = install("own");
  for (const setting of [own, "own/hvmls", "~/own/hvmls"]) assert.equal(await locate(setting), own);
  assert.equal(await locate("hvmls"), onPath);
  await assert.rejects(locate("own"), /is not a program/);
});
