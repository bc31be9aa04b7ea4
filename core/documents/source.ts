import { readFileSync, statSync } from "node:fs";
import { LIMITS, MIB } from "./limits.ts";
import { refuse } from "./problems.ts";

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

function decodeBytes(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a BOM, the zero half of the first ASCII character gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || second === 0) return decodeAs("utf-16le", bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return decodeAs("utf-16be", bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const hasBom = first === 0xef && second === 0xbb;
    return decodeAs("latin1", hasBom ? bytes.subarray(3) : bytes);
  }
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  return new TextDecoder(encoding).decode(bytes);
}

function checkSize(file: string, bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  refuse({ file }, `is larger than the limit of ${LIMITS.fileBytes / MIB} MiB`);
}
