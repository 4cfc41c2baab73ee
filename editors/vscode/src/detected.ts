// What follows from the language that the server detects in a `.hvm` file.

import * as vscode from "vscode";

import hvm1 from "../snippets/hvm1.json";
import hvm2 from "../snippets/hvm2.json";
import hvm3 from "../snippets/hvm3.json";
import { DETECTED } from "./documents";
import { languageEvent } from "./protocol";
import type { Server } from "./server";

type Snippets = Record<string, { prefix: string; body: string[] }>;

const SNIPPETS: Record<string, Snippets> = { hvm1, hvm2, hvm3 };

export function followDetectedLanguage(server: Server): vscode.Disposable {
  const languages = new Map<string, string>();
  const item = vscode.languages.createLanguageStatusItem("language", DETECTED);
  item.name = "HVM language";
  item.detail = "detected from the text";
  item.command = { title: "Change", command: "workbench.action.editor.changeLanguageMode" };

  function update(): void {
    const uri = vscode.window.activeTextEditor?.document.uri.toString() ?? "";
    item.text = (languages.get(uri) ?? DETECTED).toUpperCase();
  }

  function provideCompletionItems(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): vscode.CompletionItem[] {
    // No snippet belongs in a comment, or after the sign that starts a name.
    const before = document.lineAt(position).text.slice(0, position.character);
    if (/\/\/|[@#[\\][\w./$-]*$/.test(before)) return [];
    const snippets = SNIPPETS[languages.get(document.uri.toString()) ?? "hvm2"] ?? {};
    return Object.entries(snippets).map(([description, { prefix, body }]) => {
      const item = new vscode.CompletionItem(
        { label: prefix, description },
        vscode.CompletionItemKind.Snippet,
      );
      item.insertText = new vscode.SnippetString(body.join("\n"));
      return item;
    });
  }

  update();
  return vscode.Disposable.from(
    item,
    server.on(languageEvent, ({ uri, language }) => {
      languages.set(vscode.Uri.parse(uri).toString(), language);
      update();
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => languages.delete(uri.toString())),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.languages.registerCompletionItemProvider(DETECTED, { provideCompletionItems }),
  );
}
