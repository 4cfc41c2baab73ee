// A web view beside the code, which shows one diagram or report at a time.

import * as vscode from "vscode";

import type { Content, Request } from "../../webview/messages";
import type { Server } from "../server";
import { literal, messageOf } from "../text";

export interface View {
  title: string;
  content: Content;
  /** The document that a click leads to. */
  source: vscode.Uri | undefined;
  /** What the view's button saves. */
  file: { name: string; text: string };
}

export class Panel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private view: View | undefined;

  constructor(
    private readonly server: Server,
    private readonly extension: vscode.Uri,
    private readonly saveLabel: string,
    private readonly onClose?: () => void,
  ) {}

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  /** Opens the panel or brings it forward, and leaves the focus in the code. */
  show(view: View): void {
    this.panel ??= this.create();
    this.panel.reveal(undefined, true);
    this.update(view);
  }

  update(view: View): void {
    if (this.panel === undefined) return;
    this.view = view;
    this.panel.title = literal(view.title);
    void this.panel.webview.postMessage(view.content);
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private create(): vscode.WebviewPanel {
    const assets = vscode.Uri.joinPath(this.extension, "dist", "webview");
    const panel = vscode.window.createWebviewPanel(
      "hvmls.view",
      "HVM",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [assets] },
    );
    panel.iconPath = vscode.Uri.joinPath(this.extension, "media", "file.svg");
    panel.webview.html = page(panel.webview, assets, this.saveLabel);
    panel.webview.onDidReceiveMessage((request: Request) =>
      this.serve(request).catch((error: unknown) =>
        vscode.window.showErrorMessage(literal(messageOf(error))),
      ),
    );
    panel.onDidDispose(() => {
      this.panel = this.view = undefined;
      this.onClose?.();
    });
    return panel;
  }

  private async serve(request: Request): Promise<void> {
    const { view } = this;
    if (view === undefined) return;
    // A page is loaded anew each time that it comes back into sight.
    if (request.kind === "ready") this.update(view);
    else if (request.kind === "save") await save(view);
    else if (view.source) await select(this.server, view.source, request);
  }
}

function page(webview: vscode.Webview, assets: vscode.Uri, saveLabel: string): string {
  const asset = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}`;
  return `<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${policy}">
        <link rel="stylesheet" href="${asset("style.css")}">
      </head>
      <body>
        <header>
          <span id="caption"></span>
          <button id="zoom-out" class="zoom" title="Zoom out (-)" aria-label="Zoom out">−</button>
          <button id="zoom-in" class="zoom" title="Zoom in (+)" aria-label="Zoom in">+</button>
          <button id="fit" class="zoom" title="Fit to the window (0)">Fit</button>
          <button id="save">${saveLabel}</button>
        </header>
        <div id="warning" role="status"></div>
        <main id="viewport"><div id="content"></div></main>
        <script src="${asset("main.js")}"></script>
      </body>
    </html>`;
}

async function save({ source, file }: View): Promise<void> {
  const folder =
    source?.scheme === "file"
      ? vscode.Uri.joinPath(source, "..")
      : vscode.workspace.workspaceFolders?.[0]?.uri;
  const name = file.name.replace(/^@/, "").replace(/[^\w.-]+/g, "_");
  const target = await vscode.window.showSaveDialog({
    defaultUri: folder && vscode.Uri.joinPath(folder, name),
  });
  if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(file.text));
}

/** Selects a part's own text if it has any, else the definition that it names. */
async function select(
  server: Server,
  source: vscode.Uri,
  { range, name }: Request & { kind: "select" },
): Promise<void> {
  const selection =
    parseRange(range) ??
    (await server.definitions(source)).find((definition) => definition.name === name)?.nameRange;
  if (selection === undefined) return;
  const editor = vscode.window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === source.toString(),
  );
  await vscode.window.showTextDocument(source, {
    selection,
    viewColumn: editor?.viewColumn ?? vscode.ViewColumn.One,
  });
}

function parseRange(text: string | undefined): vscode.Range | undefined {
  const found = /^(\d+):(\d+)-(\d+):(\d+)$/.exec(text ?? "");
  if (found === null) return undefined;
  return new vscode.Range(Number(found[1]), Number(found[2]), Number(found[3]), Number(found[4]));
}
