// The status bar item: the back end, or what is running, or that the server is down.

import * as vscode from "vscode";

import { isHvm } from "./documents";
import type { Runs } from "./runs";
import type { Server } from "./server";
import { literal } from "./text";

const BACKENDS = [
  { label: "auto", description: "Interpret, and compile what gets hot" },
  { label: "interp", description: "Interpret only" },
  { label: "jit", description: "Compile before running" },
  { label: "cuda", description: "Run on an NVIDIA GPU (HVM2 only)" },
];

function backend(): string {
  return vscode.workspace.getConfiguration("hvmls").get<string | null>("run.backend") ?? "auto";
}

export async function pickBackend(): Promise<void> {
  const choice = await vscode.window.showQuickPick(BACKENDS, {
    title: `Back end for HVM runs (now ${backend()})`,
  });
  if (choice === undefined) return;
  const settings = vscode.workspace.getConfiguration("hvmls");
  // A workspace's value would hide one written to the user's settings.
  const inWorkspace = settings.inspect("run.backend")?.workspaceValue !== undefined;
  await settings.update("run.backend", choice.label, !inWorkspace);
}

export function showStatus(server: Server, runs: Runs): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("backend", vscode.StatusBarAlignment.Right, 100);
  item.name = "HVM";

  function describe(): [text: string, tooltip: string, command: string] {
    if (server.state === "starting")
      return ["$(loading~spin) HVM", "The server is starting", "showLog"];
    if (server.state === "stopped")
      return ["$(warning) HVM: stopped", "Restart the server", "restartServer"];
    if (runs.labels.length > 0) {
      return [`$(loading~spin) HVM: ${literal(runs.labels.join(", "))}`, "Cancel", "cancel"];
    }
    return [`$(chip) HVM: ${backend()}`, "Select the back end", "pickBackend"];
  }

  function update(): void {
    const [text, tooltip, command] = describe();
    item.text = text;
    item.tooltip = tooltip;
    item.command = `hvmls.editor.${command}`;
    item.backgroundColor =
      server.state === "stopped"
        ? new vscode.ThemeColor("statusBarItem.warningBackground")
        : undefined;
    const inView = vscode.window.visibleTextEditors.some((editor) => isHvm(editor.document));
    if (inView || runs.labels.length > 0) item.show();
    else item.hide();
  }

  update();
  return vscode.Disposable.from(
    item,
    server.onDidChangeState(update),
    runs.onDidChange(update),
    vscode.window.onDidChangeVisibleTextEditors(update),
    // Changing a document's language mode opens it anew.
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidChangeConfiguration(update),
  );
}
