import { readFileSync, statSync } from "node:fs";
import { decodeBytes, GARBLED, NOT_UTF8 } from "./encoding.ts";
import { LIMITS, MIB } from "./limits.ts";
import { refuse } from "./problems.ts";

/** A configuration file's content, and the name that messages call it by. */
export interface Source {
  readonly name: string;
  readonly content: Uint8Array | string;
  /** What the content reads as, if a program has made both. */
  readonly value?: unknown;
}

export function readSource(path: string): Source {
  const stats = orRefuse(path, () => statSync(path));
  if (!stats.isFile()) refuse({ file: path }, "expected a file");
  checkSize(path, stats.size);
  return { name: path, content: orRefuse(path, () => readFileSync(path)) };
}

/** Turns a failure of the file system into a problem with that path. */
export function orRefuse<T>(path: string, access: () => T): T {
  try {
    return access();
  } catch (error) {
    const reason = error instanceof Error ? error.message.replace(/^\w+: |,.*$/g, "") : "failed";
    return refuse({ file: path }, `cannot be read: ${reason}`);
  }
}

/** The text of a source, without a BOM and with Unix line ends. */
export function decode({ name, content }: Source): string {
  checkSize(name, content.length);
  const text = decodeBytes(content);
  if (text.includes("\0")) refuse({ file: name }, "is not text in UTF-8, or in UTF-16 with a BOM");
  return text.replace(/\r\n?/g, "\n");
}

/** A byte that is not UTF-8 may stand only in a comment, the daemon's or the template's. */
export function decodeTemplate(source: Source): string {
  const text = decode(source);
  const lines = text.replace(/\{#[^]*?#\}/g, (comment) => comment.replace(/.+/g, "")).split("\n");
  const index = lines.findIndex((line) => line.includes(GARBLED) && !/^\s*[!#]/.test(line));
  if (index >= 0) refuse({ file: source.name, line: index + 1 }, NOT_UTF8);
  return text;
}

function checkSize(file: string, bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  refuse({ file }, `is larger than the limit of ${LIMITS.fileBytes / MIB} MiB`);
}
