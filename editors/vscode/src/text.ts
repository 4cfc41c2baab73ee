// Text for people, kept from being read as the editor's markup.

import type { Report } from "./protocol";

const ZERO_WIDTH_SPACE = "\u200b";

/** Notifications turn `[a](command:b)` into a link, and labels `$(c)` into an icon. */
export function literal(text: string): string {
  return text.replace(/([\]$])\(/g, `$1${ZERO_WIDTH_SPACE}(`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en-US")} ${noun}${amount === 1 ? "" : "s"}`;
}

/** What a run cost, as in `2,205 interactions in 0.1 ms (interp, 2 threads)`. */
export function cost({ interactions, seconds, backend, threads }: Report): string {
  const time = seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`;
  return `${count(interactions, "interaction")} in ${time} (${backend}, ${count(threads, "thread")})`;
}
