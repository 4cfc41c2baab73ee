// Follows the server's runs, and writes their output and whole results to the "HVM" channel.

import * as vscode from "vscode";

import { fileName } from "./documents";
import { type Report, type RunEvent, runEvent } from "./protocol";
import type { Server } from "./server";
import { cost, literal } from "./text";

interface Run {
  label: string;
  heading: string;
  /** How many results have been written ahead of the report. */
  streamed: number;
  revealed: boolean;
}

export class Runs implements vscode.Disposable {
  readonly output = vscode.window.createOutputChannel("HVM");
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  private readonly running = new Map<number, Run>();
  private lastWriter: Run | undefined;
  private atLineStart = true;
  private readonly subscriptions: vscode.Disposable;

  constructor(server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.output,
      this.changed,
      server.on(runEvent, (event) => this.handle(event)),
      server.onDidChangeState(() => {
        for (const run of this.running.values()) this.writeLine(run, "Stopped with the server.");
        this.running.clear();
        this.announce();
      }),
    );
  }

  get labels(): string[] {
    return [...this.running.values()].map((run) => run.label);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private handle(event: RunEvent): void {
    if (event.kind === "begin") {
      const heading = `▶ ${event.label} in ${fileName(event.uri)}`;
      const run = { label: event.label, heading, streamed: 0, revealed: false };
      this.running.set(event.id, run);
      this.write(run, "");
      this.announce();
      return;
    }
    const run = this.running.get(event.id);
    if (run === undefined) return;
    switch (event.kind) {
      case "output":
        this.write(run, event.text);
        this.reveal(run);
        break;
      case "result":
        this.writeLine(run, event.text);
        run.streamed += 1;
        this.reveal(run);
        break;
      case "end":
        this.running.delete(event.id);
        this.finish(run, event.report);
        this.tell(run, event);
        this.announce();
    }
  }

  private finish(run: Run, report: Report): void {
    const prefix = run.streamed === 0 && report.results.length === 1 ? "Result: " : "";
    for (const result of report.results.slice(run.streamed)) this.writeLine(run, prefix + result);
    if (report.decoded !== undefined) this.writeLine(run, `Decoded: ${report.decoded}`);
    for (const { code, message } of report.warnings) {
      this.writeLine(run, `Warning (${code}): ${message}`);
    }
    if (report.error !== null) {
      this.writeLine(
        run,
        `${report.status === "limit" ? "Stopped" : "Error"}: ${report.error.message}`,
      );
    }
    if (report.interactions > 0) this.writeLine(run, cost(report));
  }

  /** A short result is left to the lens and the status bar; anything more needs the channel. */
  private tell(run: Run, { report, summary, name }: RunEvent & { kind: "end" }): void {
    vscode.window.setStatusBarMessage(literal(summary), 10_000);
    if (report.error === null) {
      const fits = report.results.every((result) => summary.includes(result));
      if (!fits || name === null || report.warnings.length > 0) this.reveal(run);
      return;
    }
    // The server itself offers to run on the CPU when CUDA fails.
    if (report.error.code === "cancelled" || report.error.code.startsWith("cuda-")) return;
    const message = literal(`${run.label}: ${report.error.message}`);
    if (report.status === "limit") void vscode.window.showWarningMessage(message);
    else void vscode.window.showErrorMessage(message);
  }

  private reveal(run: Run): void {
    if (!run.revealed) this.output.show(true);
    run.revealed = true;
  }

  private writeLine(run: Run, line: string): void {
    const startsLine = this.atLineStart || this.lastWriter !== run;
    this.write(run, `${startsLine ? "" : "\n"}${line}\n`);
  }

  /** Repeats a run's heading whenever another run has written in between. */
  private write(run: Run, text: string): void {
    if (this.lastWriter !== run) {
      const gap = this.lastWriter === undefined ? "" : this.atLineStart ? "\n" : "\n\n";
      text = `${gap}${run.heading}\n${text}`;
      this.lastWriter = run;
    }
    if (text === "") return;
    this.output.append(text);
    this.atLineStart = text.endsWith("\n");
  }

  private announce(): void {
    void vscode.commands.executeCommand("setContext", "hvmls.running", this.running.size > 0);
    this.changed.fire();
  }
}
