// The server's extensions to LSP, as docs/protocol.md describes them.

import { NotificationType, type Range } from "vscode-languageclient/node";

export interface Message {
  code: string;
  message: string;
}

export interface Report {
  status: "ok" | "limit" | "error";
  results: string[];
  interactions: number;
  seconds: number;
  backend: string;
  threads: number;
  warnings: Message[];
  error: Message | null;
  stdout: string;
  decoded?: string;
}

/** A definition, or without `name` the document's entry. */
export interface Target {
  uri: string;
  name?: string | undefined;
}

export interface Example {
  expression: string;
  range: Range;
  expected: string | null;
}

export interface ExampleResult {
  outcome: "passed" | "failed" | "unrecorded";
  expected: string | null;
  report: Report;
}

/** Each command's argument and answer. */
export interface Commands {
  "hvmls.run": [Target & { expression?: string }, Report];
  "hvmls.cancel": [{ id?: number }, number];
  "hvmls.showResult": [Target, { uri: string }];
  "hvmls.listExamples": [{ uri: string }, Example[]];
  "hvmls.runExample": [{ uri: string; expression: string }, ExampleResult];
  "hvmls.recordExample": [{ uri: string; expression: string }, ExampleResult];
}

export type RunEvent = { id: number; uri: string; name: string | null; label: string } & (
  | { kind: "begin"; range: Range | null }
  | { kind: "output"; stream: "stdout" | "stderr"; text: string }
  | { kind: "result"; text: string }
  | { kind: "end"; report: Report; summary: string }
);

export interface LanguageEvent {
  uri: string;
  language: string;
}

export const runEvent = new NotificationType<RunEvent>("hvmls/runEvent");
export const languageEvent = new NotificationType<LanguageEvent>("hvmls/language");

/** What this client opts in to, under `capabilities.experimental.hvmls`. */
export const extensions = { runEvents: true, commandLinks: true, languageEvents: true };
