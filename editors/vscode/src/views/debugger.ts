// The debugger: starts `hvmls dap`, and shows the net after each step.

import * as vscode from "vscode";

import { DETECTED, hvmEditor } from "../documents";
import * as protocol from "../protocol";
import type { Server } from "../server";
import { Panel } from "./panel";

const TYPE = "hvmls";

type Configuration = vscode.DebugConfiguration & {
  program?: string;
  language?: string;
  text?: string;
  ticket?: number;
};

export function provideDebugger(server: Server, extension: vscode.Uri): vscode.Disposable {
  const panel = new Panel(server, extension, "Save SVG");
  /** The session whose first picture has been shown. If the user closes that, it stays closed. */
  let introduced: string | undefined;
  // VS Code replaces `${name}` anywhere in a configuration, a program's text included. So the
  // server's configuration waits here, and only its ticket goes through that step.
  const waiting = new Map<number, Configuration>();
  let tickets = 0;

  const configurations: vscode.DebugConfigurationProvider = {
    resolveDebugConfiguration(_folder, configuration) {
      // F5 with no launch.json gives an empty configuration.
      if (configuration.request) return configuration;
      return { ...configuration, type: TYPE, request: "launch", name: "Debug HVM file" };
    },
    resolveDebugConfigurationWithSubstitutedVariables(_folder, given: Configuration) {
      const own = waiting.get(given.ticket ?? 0);
      waiting.delete(given.ticket ?? 0);
      const memory = vscode.workspace.getConfiguration("hvmls.run").get("memory") ?? undefined;
      // The steps and the result are written to the console.
      const defaults = { diagram: true, memory, internalConsoleOptions: "openOnSessionStart" };
      return withEditorState({ ...defaults, ...given, ...own, ticket: undefined });
    },
  };

  return vscode.Disposable.from(
    panel,
    vscode.debug.registerDebugConfigurationProvider(TYPE, configurations),
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: async () =>
        new vscode.DebugAdapterExecutable(await server.program(), ["dap"]),
    }),
    server.on(protocol.startDebugging, ({ uri, configuration }) => {
      waiting.set((tickets += 1), configuration);
      void vscode.debug.startDebugging(
        vscode.workspace.getWorkspaceFolder(vscode.Uri.parse(uri)),
        { type: TYPE, request: "launch", name: "Debug HVM", ticket: tickets },
        { suppressSaveBeforeStart: true },
      );
    }),
    vscode.debug.onDidReceiveDebugSessionCustomEvent((event) => {
      const { session } = event;
      if (session.type !== TYPE || event.event !== "hvmls/net") return;
      const { svg, title } = event.body as { svg: string; title: string };
      const view = {
        title: "Net in the debugger",
        content: { kind: "net" as const, svg, caption: title, subject: session.id },
        source: documentAt((session.configuration as Configuration).program)?.uri,
        file: { name: "step.svg", text: svg },
      };
      if (introduced === session.id) panel.update(view);
      else panel.show(view);
      introduced = session.id;
    }),
  );
}

function documentAt(program: string | undefined): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find(
    ({ uri }) => uri.toString() === program || (uri.scheme === "file" && uri.fsPath === program),
  );
}

/** Fills in what only the editor knows: the open file, its language mode and its unsaved text. */
function withEditorState(configuration: Configuration): Configuration {
  const { program } = configuration;
  const document = program === undefined ? hvmEditor().document : documentAt(program);
  if (document === undefined) return configuration;
  const isFile = document.uri.scheme === "file";
  return {
    language: document.languageId === DETECTED ? undefined : document.languageId,
    text: isFile && !document.isDirty ? undefined : document.getText(),
    ...configuration,
    program: isFile ? document.uri.fsPath : document.uri.toString(),
  };
}
