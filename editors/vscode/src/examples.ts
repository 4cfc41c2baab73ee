// Lists `// >>>` examples in the test explorer, and runs them there.

import * as vscode from "vscode";

import { FILE_GLOB, fileName, isHvm } from "./documents";
import type { ExampleResult } from "./protocol";
import type { Server } from "./server";
import { cost, messageOf } from "./text";

type Command = "hvmls.runExample" | "hvmls.recordExample";

const PAUSE_IN_TYPING_MS = 400;

/** As many as the server reads in a search of its own. */
const MAX_FILES = 2000;

export class Examples implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("hvmls", "HVM examples");
  private readonly expressions = new WeakMap<vscode.TestItem, string>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private readonly subscriptions: vscode.Disposable;
  /** Unopened files are read only once the explorer has asked for them. */
  private wantsWorkspace = false;
  /** Files are listed one at a time, or a checkout would have the server hold them all at once. */
  private turn: Promise<void> = Promise.resolve();

  constructor(private readonly server: Server) {
    const { controller } = this;
    controller.refreshHandler = () => this.discoverWorkspace();
    controller.resolveHandler = () => this.discoverWorkspace();
    this.addProfile("Run", "hvmls.runExample", true);
    this.addProfile("Record Results", "hvmls.recordExample", false);

    const files = vscode.workspace.createFileSystemWatcher(FILE_GLOB);
    const onDisk = (uri: vscode.Uri): void => {
      if (this.wantsWorkspace) this.discoverSoon(uri);
    };
    const inEditor = (document: vscode.TextDocument): void => {
      const isOwnText = ["file", "untitled"].includes(document.uri.scheme);
      if (isHvm(document) && isOwnText) this.discoverSoon(document.uri);
    };
    this.subscriptions = vscode.Disposable.from(
      controller,
      files,
      files.onDidCreate(onDisk),
      files.onDidChange(onDisk),
      files.onDidDelete((uri) => controller.items.delete(uri.toString())),
      vscode.workspace.onDidOpenTextDocument(inEditor),
      vscode.workspace.onDidCloseTextDocument(inEditor),
      vscode.workspace.onDidChangeTextDocument(({ document }) => inEditor(document)),
      server.onDidChangeState((state) => {
        if (state !== "running") return;
        vscode.workspace.textDocuments.forEach(inEditor);
        if (this.wantsWorkspace) void this.discoverWorkspace();
      }),
    );
  }

  dispose(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.subscriptions.dispose();
  }

  private addProfile(label: string, command: Command, isDefault: boolean): void {
    const run = (request: vscode.TestRunRequest): Promise<void> => this.run(command, request);
    this.controller.createRunProfile(label, vscode.TestRunProfileKind.Run, run, isDefault);
  }

  private async discoverWorkspace(): Promise<void> {
    this.wantsWorkspace = true;
    const files = await vscode.workspace.findFiles(FILE_GLOB, undefined, MAX_FILES);
    for (const uri of files) await this.discover(uri);
  }

  private discoverSoon(uri: vscode.Uri): void {
    const id = uri.toString();
    clearTimeout(this.timers.get(id));
    const timer = setTimeout(() => {
      this.timers.delete(id);
      void this.discover(uri);
    }, PAUSE_IN_TYPING_MS);
    this.timers.set(id, timer);
  }

  private discover(uri: vscode.Uri): Promise<void> {
    const list = (): Promise<void> => this.list(uri);
    return (this.turn = this.turn.then(list, list));
  }

  private async list(uri: vscode.Uri): Promise<void> {
    const id = uri.toString();
    // A file that is gone, or a closed untitled buffer, has no examples.
    const examples = await this.server.execute("hvmls.listExamples", { uri: id }).catch(() => []);
    if (examples.length === 0) {
      this.controller.items.delete(id);
      return;
    }
    const file =
      this.controller.items.get(id) ?? this.controller.createTestItem(id, fileName(id), uri);
    const repeats = new Map<string, number>();
    const children = examples.map(({ expression, range: { start, end } }) => {
      const repeat = repeats.get(expression) ?? 0;
      repeats.set(expression, repeat + 1);
      // The id holds no position, so an example keeps its last outcome when it moves.
      const childId = `${repeat} ${expression}`;
      const item =
        file.children.get(childId) ?? this.controller.createTestItem(childId, expression, uri);
      item.range = new vscode.Range(start.line, start.character, end.line, end.character);
      this.expressions.set(item, expression);
      return item;
    });
    file.children.replace(children);
    this.controller.items.add(file);
  }

  private async run(command: Command, request: vscode.TestRunRequest): Promise<void> {
    if (request.include === undefined) await this.discoverWorkspace();
    const isWanted = (item: vscode.TestItem): boolean => !request.exclude?.includes(item);
    const items = (request.include ?? itemsOf(this.controller.items))
      .filter(isWanted)
      .flatMap((item) => (this.expressions.has(item) ? [item] : itemsOf(item.children)))
      .filter(isWanted);

    const run = this.controller.createTestRun(request);
    for (const item of items) run.enqueued(item);
    for (const item of items) {
      const expression = this.expressions.get(item);
      if (run.token.isCancellationRequested) break;
      if (expression === undefined || item.uri === undefined) continue;
      run.started(item);
      try {
        const argument = { uri: item.uri.toString(), expression };
        report(run, item, await this.server.execute(command, argument, run.token));
      } catch (error) {
        fail(run, item, new vscode.TestMessage(messageOf(error)));
      }
    }
    run.end();
  }
}

function itemsOf(collection: vscode.TestItemCollection): vscode.TestItem[] {
  return [...collection].map(([, item]) => item);
}

function report(run: vscode.TestRun, item: vscode.TestItem, result: ExampleResult): void {
  const { report, expected, outcome } = result;
  const actual = report.results.join("\n");
  const lines = [`>>> ${item.label}`, report.error?.message ?? actual, cost(report), "", ""];
  // The output is a terminal, which would obey an escape sequence in an example or its result.
  const output = lines.join("\n").replace(/[^\P{Cc}\n]/gu, " ");
  run.appendOutput(output.replaceAll("\n", "\r\n"), undefined, item);
  if (outcome === "passed") {
    run.passed(item, report.seconds * 1000);
  } else if (report.error !== null) {
    fail(run, item, new vscode.TestMessage(report.error.message));
  } else if (expected === null) {
    run.skipped(item);
  } else {
    fail(
      run,
      item,
      vscode.TestMessage.diff("The result is not the recorded one.", expected, actual),
    );
  }
}

function fail(run: vscode.TestRun, item: vscode.TestItem, message: vscode.TestMessage): void {
  if (item.uri && item.range) message.location = new vscode.Location(item.uri, item.range);
  if (run.token.isCancellationRequested) run.skipped(item);
  else run.failed(item, message);
}
