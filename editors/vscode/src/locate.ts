// Finds the server: the setting, then the bundle, then PATH.

import { chmod } from "node:fs/promises";
import { homedir } from "node:os";
import * as path from "node:path";
import which from "which";

export interface Places {
  /** The value of `hvmls.server.path`. */
  setting: string;
  /** What a relative setting is relative to; absent unless the workspace is trusted. */
  workspace: string | undefined;
  extension: string;
}

const PROGRAM = process.platform === "win32" ? "hvmls.exe" : "hvmls";

/** The server's absolute path. Throws an error that says what to do when there is none. */
export async function locateServer({ setting, workspace, extension }: Places): Promise<string> {
  if (setting !== "") {
    // A wrong setting is not passed over: the user would believe that their build is running.
    const found = await runnable(expand(setting, workspace));
    if (found !== null) return found;
    throw new Error(
      `hvmls.server.path is "${setting}", which is not a program. Correct or clear that setting.`,
    );
  }
  const bundled = path.join(extension, "server", PROGRAM);
  // A package that was built or unpacked on Windows has lost the executable bit.
  if ((await runnable(bundled)) === null) await chmod(bundled, 0o755).catch(() => undefined);
  const found = (await runnable(bundled)) ?? (await runnable(PROGRAM));
  if (found !== null) return found;
  throw new Error(
    "The hvmls server is neither bundled with this extension nor on PATH. " +
      "Install it with `cargo install --path .` in the hvmls source, or set hvmls.server.path.",
  );
}

function expand(setting: string, workspace: string | undefined): string {
  const expanded = setting.replace(/^~(?=[\\/])/, homedir);
  const isBareName = path.basename(expanded) === expanded;
  return isBareName ? expanded : path.resolve(workspace ?? homedir(), expanded);
}

function runnable(program: string): Promise<string | null> {
  return which(program, { nothrow: true });
}
