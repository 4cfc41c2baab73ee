// The language server's life: starting, restarting after a crash, and calling it.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { LANGUAGE_IDS } from "./documents";
import { locateServer } from "./locate";
import * as protocol from "./protocol";
import { literal, messageOf } from "./text";

export type ServerState = "starting" | "running" | "stopped";

export interface Definition {
  name: string;
  range: vscode.Range;
  nameRange: vscode.Range;
}

/** A server that dies this often within the window would only die again. */
const CRASH_LIMIT = 5;
const CRASH_WINDOW_MS = 3 * 60 * 1000;

export class Server {
  private readonly stateChanged = new vscode.EventEmitter<ServerState>();
  private readonly notified = new vscode.EventEmitter<{ method: string; params: unknown }>();
  readonly onDidChangeState = this.stateChanged.event;
  readonly log = vscode.window.createOutputChannel("HVM Server", { log: true });

  state: ServerState = "stopped";
  private client: lsp.LanguageClient | undefined;
  /** Starts and stops take turns, so that there is never a second server. */
  private turn: Promise<void> = Promise.resolve();
  private crashes: number[] = [];

  constructor(private readonly extensionPath: string) {}

  /** The path of the `hvmls` program. */
  program(): Promise<string> {
    const folder = vscode.workspace.workspaceFolders?.[0];
    return locateServer({
      // In Restricted Mode VS Code leaves out the workspace's value, as the manifest asks.
      setting: vscode.workspace.getConfiguration("hvmls").get<string | null>("server.path") ?? "",
      workspace: vscode.workspace.isTrusted ? folder?.uri.fsPath : undefined,
      extension: this.extensionPath,
    });
  }

  /** Listens to a notification of this server and of those that replace it. */
  on<Params>(
    type: lsp.NotificationType<Params>,
    listener: (params: Params) => void,
  ): vscode.Disposable {
    return this.notified.event(({ method, params }) => {
      if (method === type.method) listener(params as Params);
    });
  }

  restart(): Promise<void> {
    return (this.turn = this.turn.then(() => this.stopNow()).then(() => this.startNow()));
  }

  stop(): Promise<void> {
    return (this.turn = this.turn.then(() => this.stopNow()));
  }

  async execute<Name extends keyof protocol.Commands>(
    command: Name,
    argument: protocol.Commands[Name][0],
    token: lsp.CancellationToken = lsp.CancellationToken.None,
  ): Promise<protocol.Commands[Name][1]> {
    const client = await this.running();
    const request = { command, arguments: [argument] };
    return client.sendRequest<protocol.Commands[Name][1]>(
      lsp.ExecuteCommandRequest.method,
      request,
      token,
    );
  }

  /** Asks the server itself: VS Code's outline is empty for a while after each start. */
  async definitions(uri: vscode.Uri): Promise<Definition[]> {
    const client = await this.running();
    const textDocument = { uri: uri.toString() };
    const symbols = await client.sendRequest(lsp.DocumentSymbolRequest.type, { textDocument });
    return ((symbols ?? []) as lsp.DocumentSymbol[]).map(({ name, range, selectionRange }) => ({
      name: name.replace(/^@/, ""),
      range: client.protocol2CodeConverter.asRange(range),
      nameRange: client.protocol2CodeConverter.asRange(selectionRange),
    }));
  }

  private async running(): Promise<lsp.LanguageClient> {
    await this.turn;
    if (this.client === undefined || this.state === "stopped") {
      throw new Error('The HVM server is not running. Use "HVM: Restart Server".');
    }
    return this.client;
  }

  private async startNow(): Promise<void> {
    this.setState("starting");
    try {
      const command = await this.program();
      this.log.info(`Starting ${command}`);
      this.client = this.createClient(command);
      await this.client.start().catch((cause: unknown) => {
        throw new Error(`"${command} lsp" failed: ${messageOf(cause)}`, { cause });
      });
    } catch (error) {
      this.client = undefined;
      this.setState("stopped");
      void this.offerHelp(`The HVM server did not start. ${messageOf(error)}`);
    }
  }

  private async stopNow(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A server that ignores the request to stop is killed by the library.
    await client?.dispose().catch((error: unknown) => this.log.warn(messageOf(error)));
    this.setState("stopped");
  }

  private createClient(command: string): lsp.LanguageClient {
    let hasRun = false;
    const client = new Client(
      "hvmls",
      "HVM",
      { command, args: ["lsp"] },
      {
        documentSelector: LANGUAGE_IDS.map((language) => ({ language })),
        initializationOptions: { untrusted: !vscode.workspace.isTrusted },
        outputChannel: this.log,
        revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
        markdown: { isTrusted: { enabledCommands: ["hvmls.showResult"] } },
        middleware: {
          // A title that shows a result is the user's text, and VS Code makes icons of parts of it.
          resolveCodeLens: async (lens, token, next) => {
            const resolved = await next(lens, token);
            if (resolved?.command) resolved.command.title = literal(resolved.command.title);
            return resolved;
          },
        },
        errorHandler: {
          error: () => ({ action: lsp.ErrorAction.Continue, handled: true }),
          closed: () => {
            if (hasRun && this.client === client) this.recover();
            return { action: lsp.CloseAction.DoNotRestart, handled: true };
          },
        },
      },
    );
    for (const { method } of protocol.notifications) {
      client.onNotification(method, (params: unknown) => this.notified.fire({ method, params }));
    }
    client.onDidChangeState(({ newState }) => {
      if (newState !== lsp.State.Running) return;
      hasRun = true;
      this.setState("running");
    });
    return client;
  }

  private recover(): void {
    this.setState("stopped");
    const now = Date.now();
    this.crashes = [...this.crashes.filter((time) => now - time < CRASH_WINDOW_MS), now];
    if (this.crashes.length < CRASH_LIMIT) {
      void vscode.window.showWarningMessage(
        "The HVM server stopped unexpectedly and was restarted.",
      );
      // The library is still closing the old connection.
      setTimeout(() => void this.restart());
    } else {
      this.crashes = [];
      void this.offerHelp(`The HVM server stopped ${CRASH_LIMIT} times in a row and was left off.`);
    }
  }

  private async offerHelp(message: string): Promise<void> {
    this.log.error(message);
    const actions: Record<string, () => unknown> = {
      "Open Settings": () =>
        vscode.commands.executeCommand("workbench.action.openSettings", "hvmls.server.path"),
      "Show Log": () => this.log.show(),
      "Try Again": () => this.restart(),
    };
    const choice = await vscode.window.showErrorMessage(literal(message), ...Object.keys(actions));
    if (choice !== undefined) await actions[choice]?.();
  }

  private setState(state: ServerState): void {
    if (state === this.state) return;
    this.state = state;
    this.stateChanged.fire(state);
  }
}

class Client extends lsp.LanguageClient {
  protected override fillInitializeParams(params: lsp.InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { hvmls: protocol.extensions };
  }

  /** Logs only: the library would add up to three notifications to the one of `offerHelp`. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}
