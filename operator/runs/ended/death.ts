// What is said of a runner whose container ended without a verdict. Pure.
import { constants } from "node:os";
import { clip } from "../../../core/documents/clip.ts";
import { hideKeys } from "../../../core/documents/document.ts";
import type { Terminated } from "../attempt.ts";

const SIGNAL_BASE = 128;
const MAX_LAST_WORDS = 400;
/** Without a termination message, the kubelet gives this much of the log's end. */
const LOG_TAIL_BYTES = 2048;
/** Stack frames of JavaScript and of Node.js itself, and Node's signature below them. */
const NOISE = /^\s*$|^\s+at |^\s*\d+: 0x|^-+ .* stack trace|^Node\.js v/;

export function describeDeath({ exitCode, reason, message }: Terminated, test?: string): string {
  const [signal] =
    Object.entries(constants.signals).find(([, number]) => number + SIGNAL_BASE === exitCode) ?? [];
  const cause = reason === "OOMKilled" ? `${signal ?? reason}, out of memory` : (signal ?? reason);
  // One that was killed from outside had no time to say anything about it.
  const words = signal === "SIGKILL" ? "" : lastLines(message ?? "");
  return `The runner died with exit status ${exitCode} (${cause})${test ? ` during ${test}` : ""}${words && `: ${words}`}`;
}

function lastLines(log: string): string {
  const isCut = Buffer.byteLength(log) >= LOG_TAIL_BYTES;
  const lines = hideKeys(log)
    .split("\n")
    .slice(isCut ? 1 : 0)
    .filter((line) => !NOISE.test(line));
  while (lines.length > 1 && lines.join("\n").length > MAX_LAST_WORDS) lines.shift();
  return clip(lines.join("\n").trim(), MAX_LAST_WORDS);
}
