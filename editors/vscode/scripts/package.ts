// Builds a .vsix for one platform, with the server inside.
//
//   --server PATH    bundle this program instead of building one with cargo
//   --target NAME    VS Code's name for the server's platform; by default this machine's
//   --out PATH       where to write the package; by default hvmls-TARGET.vsix in this folder

import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, rmSync } from "node:fs";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";

import "./build";

function buildServer(): string {
  const messages = execFileSync(
    "cargo",
    [
      "build",
      "--release",
      "--locked",
      "--bin",
      "hvmls",
      "--message-format=json-render-diagnostics",
    ],
    { cwd: "../..", encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity },
  );
  for (const line of messages.trim().split("\n")) {
    const { executable } = JSON.parse(line) as { executable?: string | null };
    if (executable) return executable;
  }
  throw new Error("cargo built no program");
}

const { values } = parseArgs({
  options: { server: { type: "string" }, target: { type: "string" }, out: { type: "string" } },
});
const target = values.target ?? `${process.platform}-${process.arch}`;
const bundled = target.startsWith("win32") ? "server/hvmls.exe" : "server/hvmls";

rmSync("server", { recursive: true, force: true });
mkdirSync("server");
copyFileSync(values.server ?? buildServer(), bundled);
chmodSync(bundled, 0o755);
copyFileSync("../../LICENSE", "LICENSE");

createVSIX({
  target,
  packagePath: values.out ?? `hvmls-${target}.vsix`,
  dependencies: false,
  allowMissingRepository: true,
}).catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
