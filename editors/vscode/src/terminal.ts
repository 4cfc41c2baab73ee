// "Run in Terminal", for programs that read input.

import * as path from "node:path";
import * as vscode from "vscode";

import { DETECTED, targetAtCursor } from "./documents";
import type { Server } from "./server";

const FLAG_OF_SETTING = {
  backend: "--backend",
  threads: "--threads",
  maxInteractions: "--max-interactions",
  timeout: "--timeout",
  memory: "--memory",
};

export async function runInTerminal(
  server: Server,
  editor: vscode.TextEditor,
  storage: vscode.Uri,
): Promise<void> {
  if (!vscode.workspace.isTrusted) {
    throw new Error("A program in a terminal performs effects, so it needs a trusted workspace.");
  }
  const { document } = editor;
  const { name } = await targetAtCursor(server, editor);
  const file = await fileWithTextOf(document, storage);
  const args = ["run", file, ...settingFlags()];
  if (name !== undefined) args.push(`--def=${name}`);
  if (document.languageId !== DETECTED) args.push(`--language=${document.languageId}`);

  // VS Code would replace `${name}` in a task's arguments, and has no way to escape it.
  if (args.some((argument) => argument.includes("${"))) {
    throw new Error(`VS Code cannot pass "\${" to a terminal. Rename or move ${file}.`);
  }
  // A process execution hands the arguments over as a list: no shell reads them.
  const execution = new vscode.ProcessExecution(await server.program(), args, {
    cwd: path.dirname(file),
  });
  const title = [path.basename(document.fileName), name].filter(Boolean).join(" ");
  const scope = vscode.workspace.getWorkspaceFolder(document.uri) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: "hvmls", file, name }, scope, title, "hvmls", execution, []);
  task.presentationOptions = { focus: true, clear: true, echo: false };
  await vscode.tasks.executeTask(task);
}

async function fileWithTextOf(document: vscode.TextDocument, storage: vscode.Uri): Promise<string> {
  if (document.uri.scheme === "file") {
    if (document.isDirty && !(await document.save())) {
      throw new Error(`${document.fileName} could not be saved, so it was not run.`);
    }
    return document.uri.fsPath;
  }
  const copy = vscode.Uri.joinPath(storage, "unsaved", path.basename(document.fileName));
  await vscode.workspace.fs.writeFile(copy, Buffer.from(document.getText()));
  return copy.fsPath;
}

function settingFlags(): string[] {
  const settings = vscode.workspace.getConfiguration("hvmls.run");
  const flags = Object.entries(FLAG_OF_SETTING).flatMap(([setting, flag]) => {
    const value = settings.get<string | number | null>(setting) ?? null;
    return value === null ? [] : [`${flag}=${value}`];
  });
  return settings.get("effects") === false ? [...flags, "--pure"] : flags;
}
