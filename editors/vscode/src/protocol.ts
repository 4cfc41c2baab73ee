// The server's extensions to LSP, as docs/protocol.md and docs/views-protocol.md describe them.

import type { DebugConfiguration } from "vscode";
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

export interface Drawing {
  name: string;
  label: string;
  svg: string;
}

export type ShownNet = Drawing & { uri: string };

/** Each command's argument and answer. */
export interface Commands {
  "hvmls.run": [Target & { expression?: string }, Report];
  "hvmls.cancel": [{ id?: number }, number];
  "hvmls.showResult": [Target, { uri: string }];
  "hvmls.listExamples": [{ uri: string }, Example[]];
  "hvmls.runExample": [{ uri: string; expression: string }, ExampleResult];
  "hvmls.recordExample": [{ uri: string; expression: string }, ExampleResult];
  "hvmls.showNet": [Target, unknown];
  "hvmls.drawNet": [Target, Drawing];
  "hvmls.debug": [Target, unknown];
  "hvmls.profile": [Target, unknown];
  "hvmls.clearProfile": [Record<string, never>, null];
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
export const showNet = new NotificationType<ShownNet>("hvmls/showNet");
export const showProfile = new NotificationType<{
  uri: string;
  label: string;
  html: string;
  folded: string;
}>("hvmls/showProfile");
export const startDebugging = new NotificationType<{
  uri: string;
  configuration: DebugConfiguration;
}>("hvmls/startDebugging");
export const notifications = [runEvent, languageEvent, showNet, showProfile, startDebugging];

/** What this client opts in to, under `capabilities.experimental.hvmls`. */
export const extensions = {
  runEvents: true,
  commandLinks: true,
  languageEvents: true,
  showNet: true,
  showProfile: true,
  startDebugging: true,
};
