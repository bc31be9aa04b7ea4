// A session's lines, as a suite to start from.
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Introduction } from "../../core/api/attach.ts";
import { SUITE_FILE } from "../../core/request/library.ts";
import { SESSION_LINES, SESSION_TEST } from "../../core/run-plan/session.ts";
import { shellWord } from "../shell-word.ts";

/** Any 128 bits in hexadecimal may be a Ki, which no run folder has. */
const KEY = /\b[\da-f]{32}\b/gi;

export class SavedTest {
  readonly #introduction: Introduction;
  readonly #folder: () => string;
  readonly #statements: string[] = [];
  #path: string | undefined;

  /** The folder is asked for when there is something to save. */
  constructor(introduction: Introduction, folder: () => string) {
    this.#introduction = introduction;
    this.#folder = folder;
  }

  /** Each line is saved at once, so that it outlasts a closed terminal. */
  add(statement: string): void {
    // Without one, a line that begins with a bracket would go on with the one before.
    this.#statements.push(/[;}]\s*$|\/\//.test(statement) ? statement : `${statement};`);
    this.#write();
  }

  addFailed(code: string, problem: string): void {
    this.#statements.push(`${code}\n${problem.split("\n")[0]}`.replace(/^/gm, "// "));
    this.#write();
  }

  /** For the user, if there was a line. */
  describe(): string | undefined {
    const request = [this.#path, this.#introduction.scenarios.join("+")].filter(Boolean).join(":");
    return (
      this.#path && `Your lines are saved as a test. Run it with: gsmlab run ${shellWord(request)}`
    );
  }

  #write(): void {
    const { startingPoint } = this.#introduction;
    this.#path ??= join(this.#folder(), SESSION_TEST);
    const lines = `${this.#statements.join("\n").replace(/^/gm, "  ").replace(KEY, "[key]")}\n`;
    mkdirSync(join(this.#path, ".."), { recursive: true });
    writeFileSync(join(this.#path, "..", SUITE_FILE), startingPoint[SUITE_FILE] ?? "");
    writeFileSync(
      this.#path,
      (startingPoint[SESSION_TEST] ?? "").replace(SESSION_LINES, () => lines),
    );
  }
}

/** A new folder for a saved test. */
export function sessionFolder(output: string): string {
  mkdirSync(output, { recursive: true });
  const folder = mkdtempSync(join(output, "session-"));
  return /^\.{0,2}\//.test(folder) ? folder : `./${folder}`;
}
