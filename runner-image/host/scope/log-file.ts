import { closeSync, mkdirSync, openSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import type { Redactor } from "./secrets.ts";

/** A log in the run folder. Each line is redacted, and on disk before `write` returns. */
export class LogFile {
  readonly #redactor: Redactor;
  #descriptor: number | undefined;

  constructor(path: string, redactor: Redactor) {
    mkdirSync(dirname(path), { recursive: true });
    this.#descriptor = openSync(path, "a");
    this.#redactor = redactor;
  }

  /** Returns the line as it was written. */
  write(line: string): string {
    const redacted = this.#redactor.redact(line);
    try {
      if (this.#descriptor !== undefined) writeSync(this.#descriptor, `${redacted}\n`);
    } catch {
      // A full disk must not keep the radios from being stopped.
    }
    return redacted;
  }

  writeStamped(line: string): string {
    return this.write(`${new Date().toISOString()} ${line}`);
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
