// A session's lines, as a suite to start from.
import { mkdirSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { quote } from "shlex";
import type { Introduction } from "../../core/cluster/attach.ts";
import { writeWhole } from "../../core/documents/whole-file.ts";
import { SUITE_FILE } from "../../core/lab/request/library.ts";
import { SESSION_LINES, SESSION_TEST } from "../../core/planning/run-plan/session.ts";
import { type Input, replayOf } from "./javascript/replay.ts";
import type { Secrets } from "./secrets.ts";

/** What the starting point of a session may declare. */
const GIVEN = ["lab", "network", "cells", "alice", "bob"];

export class SavedTest {
  readonly #introduction: Introduction;
  readonly #secrets: Secrets;
  readonly #folder: () => string;
  readonly #inputs: Input[] = [];
  #path: string | undefined;

  /** The folder is asked for when there is something to save. */
  constructor(introduction: Introduction, secrets: Secrets, folder: () => string) {
    this.#introduction = introduction;
    this.#secrets = secrets;
    this.#folder = folder;
  }

  add(input: Input): void {
    this.#inputs.push(input);
  }

  addComment(text: string): void {
    // Masked now, for a command is known by the beginning of its line.
    this.add({ code: this.#secrets.mask(text).replace(/^/gm, "// ") });
  }

  /** For the user, if there was a line. */
  describe(): string | undefined {
    const request = [this.#path, this.#introduction.scenarios.join("+")].filter(Boolean).join(":");
    const { networkFolder: network } = this.#introduction;
    const words = [request, ...(network === undefined ? [] : ["--network", network])].map(quote);
    return (
      this.#path && `Your lines are saved as a test. Run it with: gsmlab run ${words.join(" ")}`
    );
  }

  async write(): Promise<void> {
    if (this.#inputs.length === 0) return;
    const { [SESSION_TEST]: test = "", [SUITE_FILE]: conf = "" } = this.#introduction.startingPoint;
    const given = GIVEN.filter((name) => new RegExp(`\\b${name}\\b`).test(test));
    const { imports, body, changesGiven } = replayOf(this.#inputs, given);
    const start = changesGiven ? test.replace(/^ {2}const /gm, "  let ") : test;
    const source = start.replace(SESSION_LINES, () => this.#secrets.mask(body));
    this.#path ??= join(this.#folder(), SESSION_TEST);
    await writeWhole(join(this.#path, "..", SUITE_FILE), conf);
    await writeWhole(this.#path, [...imports, source].join("\n"));
  }
}

/** A new folder for a saved test. */
export function sessionFolder(output: string): string {
  mkdirSync(output, { recursive: true });
  const folder = mkdtempSync(join(output, "session-"));
  return /^\.{0,2}\//.test(folder) ? folder : `./${folder}`;
}
