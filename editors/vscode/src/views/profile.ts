// "Profile": the server's report, with its flame graph to save.

import * as vscode from "vscode";

import { fileName } from "../documents";
import * as protocol from "../protocol";
import type { Server } from "../server";
import { Panel } from "./panel";

export function showProfiles(server: Server, extension: vscode.Uri): vscode.Disposable {
  const panel = new Panel(server, extension, "Save Flame Graph");
  return vscode.Disposable.from(
    panel,
    server.on(protocol.showProfile, ({ uri, label, html, folded }) =>
      panel.show({
        title: `Profile of ${label}`,
        content: { kind: "report", html, caption: fileName(uri) },
        source: vscode.Uri.parse(uri),
        file: { name: `${label}.folded`, text: folded },
      }),
    ),
  );
}
