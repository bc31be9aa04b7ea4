// The person at this terminal, who gets the prompt of each hold in turn.
import { inPlainWords } from "../../core/documents/system-errors.ts";
import type { RunResult } from "../../core/results/run-result.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { Turns } from "../../core/waiting/turns.ts";

export class Attendant {
  /** For a session whose piped lines have thrown, or could not run. */
  verdict: Pick<RunResult, "outcome" | "message"> | undefined;
  readonly #output: string;
  readonly #isPause: boolean;
  readonly #turns = new Turns();

  constructor(output: string, hold: RunPlan["hold"]) {
    this.#output = output;
    this.#isPause = hold === "failure";
  }

  /** Resolves when they have left. */
  attend(socket: string): Promise<void> {
    return this.#turns
      .take(() => this.#prompt(socket))
      .catch((error: Error) => {
        const message = `There is no prompt: ${inPlainWords(error.message)}`;
        if (!this.#isPause) this.verdict = { outcome: "Errored", message };
        throw error;
      });
  }

  async #prompt(socket: string): Promise<void> {
    const [{ localEntrance }, { openPrompt }, { sessionFolder }, { NoHold }] = await Promise.all([
      import("../attach/entrance.ts"),
      import("../attach/prompt.ts"),
      import("../attach/saved-test.ts"),
      import("../attach/visit.ts"),
    ]);
    const saveIn = (): string => sessionFolder(this.#output);
    const options = { isOwner: true, isPause: this.#isPause, saveIn };
    try {
      const { failure } = await openPrompt(localEntrance(socket), options);
      if (failure !== undefined) this.verdict = { outcome: "Failed", message: failure };
    } catch (error) {
      // A pause can be ended from elsewhere while it waits for its turn.
      if (!(error instanceof NoHold && this.#isPause)) throw error;
    }
  }
}
