// "Show net": a definition's diagram, redrawn as its text changes.

import * as vscode from "vscode";

import { fileName } from "../documents";
import * as protocol from "../protocol";
import type { Server } from "../server";
import { messageOf } from "../text";
import { Panel, type View } from "./panel";

const PAUSE_IN_TYPING_MS = 150;

function viewOf({ uri, label, svg }: protocol.ShownNet, warning?: string): View {
  return {
    title: `Net of ${label}`,
    content: {
      kind: "net",
      svg,
      caption: `${label} in ${fileName(uri)}`,
      subject: `${uri} ${label}`,
      warning,
    },
    source: vscode.Uri.parse(uri),
    file: { name: `${label}.svg`, text: svg },
  };
}

export function showNets(server: Server, extension: vscode.Uri): vscode.Disposable {
  let shown: protocol.ShownNet | undefined;
  let timer: NodeJS.Timeout | undefined;
  /** Counts the requests, so that a slow answer cannot replace a newer picture. */
  let latest = 0;
  const panel = new Panel(server, extension, "Save SVG", () => (shown = undefined));

  async function redraw(): Promise<void> {
    if (shown === undefined) return;
    const request = (latest += 1);
    const net = shown;
    try {
      const drawing = await server.execute("hvmls.drawNet", { uri: net.uri, name: net.name });
      if (request === latest) panel.update(viewOf((shown = { ...net, ...drawing })));
    } catch (error) {
      if (request === latest) panel.update(viewOf(net, messageOf(error)));
    }
  }

  return vscode.Disposable.from(
    panel,
    server.on(protocol.showNet, (net) => {
      latest += 1;
      panel.show(viewOf((shown = net)));
    }),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (!panel.isOpen || shown === undefined || !isSame(document.uri, shown.uri)) return;
      clearTimeout(timer);
      timer = setTimeout(() => void redraw(), PAUSE_IN_TYPING_MS);
    }),
  );
}

function isSame(uri: vscode.Uri, other: string): boolean {
  return uri.toString() === vscode.Uri.parse(other).toString();
}
