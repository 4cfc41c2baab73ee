// The extension's entry: builds its parts and binds its commands.

import * as vscode from "vscode";

import { followDetectedLanguage } from "./detected";
import { hvmEditor, targetAtCursor } from "./documents";
import { Examples } from "./examples";
import { Runs } from "./runs";
import { Server } from "./server";
import { pickBackend, showStatus } from "./status";
import { runInTerminal } from "./terminal";
import { literal, messageOf } from "./text";
import { provideDebugger } from "./views/debugger";
import { showNets } from "./views/net";
import { showProfiles } from "./views/profile";

let active: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (active = new Server(context.extensionPath));
  const runs = new Runs(server);
  void server.restart();

  const atCursor =
    (command: `hvmls.${"run" | "showResult" | "showNet" | "debug" | "profile"}`) =>
    async (uri?: unknown) =>
      server.execute(command, await targetAtCursor(server, hvmEditor(uri)));

  let lastExpression = "";
  const commands: Record<string, (uri?: unknown) => unknown> = {
    run: atCursor("hvmls.run"),
    runEntry: (uri) => server.execute("hvmls.run", { uri: hvmEditor(uri).document.uri.toString() }),
    runExpression: async () => {
      const { document, selection } = hvmEditor();
      const expression = await vscode.window.showInputBox({
        prompt: "An expression to run with this file's definitions",
        value: document.getText(selection).replace(/\s*\n\s*/g, " ") || lastExpression,
      });
      if (!expression) return;
      lastExpression = expression;
      await server.execute("hvmls.run", { uri: document.uri.toString(), expression });
    },
    runInTerminal: (uri) => runInTerminal(server, hvmEditor(uri), context.globalStorageUri),
    cancel: () => server.execute("hvmls.cancel", {}),
    showResult: atCursor("hvmls.showResult"),
    showNet: atCursor("hvmls.showNet"),
    debug: atCursor("hvmls.debug"),
    profile: atCursor("hvmls.profile"),
    clearProfile: () => server.execute("hvmls.clearProfile", {}),
    showOutput: () => runs.output.show(),
    pickBackend,
    restartServer: () => server.restart(),
    showLog: () => server.log.show(),
    openTour: () => openTour(context.extensionUri),
  };

  context.subscriptions.push(
    runs,
    new Examples(server),
    showStatus(server, runs),
    followDetectedLanguage(server),
    showNets(server, context.extensionUri),
    showProfiles(server, context.extensionUri),
    provideDebugger(server, context.extensionUri),
    ...Object.entries(commands).map(([name, action]) => register(`hvmls.editor.${name}`, action)),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("hvmls.server.path")) await server.restart();
    }),
  );
}

export async function deactivate(): Promise<void> {
  await active?.stop();
}

/** Shows a failure as one plain sentence, where VS Code would open a dialog about the command. */
function register(id: string, action: (uri?: unknown) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(id, async (uri?: unknown) => {
    try {
      await action(uri);
    } catch (error) {
      void vscode.window.showErrorMessage(literal(messageOf(error)));
    }
  });
}

async function openTour(extension: vscode.Uri): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(
    vscode.Uri.joinPath(extension, "dist", "tour.hvm"),
  );
  const content = Buffer.from(bytes).toString();
  const document = await vscode.workspace.openTextDocument({ language: "hvm2", content });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
}
