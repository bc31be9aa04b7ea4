import { readFileSync, statSync } from "node:fs";
import { decodeBytes, findStrayByte } from "./encoding.ts";
import { LIMITS, MIB } from "./limits.ts";
import { type Problem, refuse } from "./problems.ts";

/** A configuration file's content, and the name that messages call it by. */
export interface Source {
  readonly name: string;
  readonly content: Uint8Array | string;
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

/** The text of a source in UTF-8, UTF-16 or Latin-1, without a BOM and with Unix line ends. */
export function decode({ name, content }: Source): string {
  checkSize(name, content.length);
  const text = typeof content === "string" ? content : decodeBytes(content);
  if (text.includes("\0")) refuse({ file: name }, "is not text in UTF-8, UTF-16 or Latin-1");
  return text.replace(/^\uFEFF+/, "").replace(/\r+\n?/g, "\n");
}

/** A legacy code page cannot be told from another, so the user is told what was assumed. */
export function encodingWarnings(source: Source | undefined): Problem[] {
  if (!source || typeof source.content === "string") return [];
  const stray = findStrayByte(source.content);
  if (!stray) return [];
  const { byte, line, otherLines } = stray;
  const more =
    otherLines > 0 ? `, here and on ${otherLines} more line${otherLines > 1 ? "s" : ""}` : "";
  const message =
    `is not UTF-8${more}: the byte 0x${byte.toString(16).toUpperCase()} is read as Latin-1, ` +
    "which garbles text of any other encoding. Save the file as UTF-8";
  return [{ file: source.name, line, message }];
}

function checkSize(file: string, bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  refuse({ file }, `is larger than the limit of ${LIMITS.fileBytes / MIB} MiB`);
}
