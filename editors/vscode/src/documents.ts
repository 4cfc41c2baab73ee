// Which documents are HVM, and what the cursor is in.

import * as vscode from "vscode";

import type { Target } from "./protocol";
import type { Server } from "./server";

/** The mode of a `.hvm` file, whose language the server tells from the text. */
export const DETECTED = "hvm";
export const LANGUAGE_IDS = [DETECTED, "hvm2", "hvm3", "hvm1", "ic"];
export const FILE_GLOB = "**/*.{hvm,hvm2,hvm3,hvm1,ic}";

export function isHvm(document: vscode.TextDocument): boolean {
  return LANGUAGE_IDS.includes(document.languageId);
}

/** The editor that a command means: the one showing `uri` if a menu gave one, else the active one. */
export function hvmEditor(uri?: unknown): vscode.TextEditor {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const editor = editors.find(
    (editor) =>
      editor !== undefined &&
      isHvm(editor.document) &&
      (!(uri instanceof vscode.Uri) || editor.document.uri.toString() === uri.toString()),
  );
  if (editor === undefined) throw new Error("Open an HVM file first.");
  return editor;
}

/** The definition that holds the cursor; between definitions, the document's entry. */
export async function targetAtCursor(server: Server, editor: vscode.TextEditor): Promise<Target> {
  const { uri } = editor.document;
  const cursor = editor.selection.active;
  const onLine = (await server.definitions(uri)).filter(
    ({ range }) => range.start.line <= cursor.line && cursor.line <= range.end.line,
  );
  const definition = onLine.find(({ range }) => range.contains(cursor)) ?? onLine[0];
  return { uri: uri.toString(), name: definition?.name };
}

export function fileName(uri: string): string {
  return vscode.workspace.asRelativePath(vscode.Uri.parse(uri));
}
