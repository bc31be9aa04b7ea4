// The person at this terminal, who gets the prompt of each hold in turn.
import { Turns } from "../../core/waiting/turns.ts";

export class Attendant {
  /** A piped line has thrown. */
  hasFailed = false;
  readonly #output: string;
  readonly #turns = new Turns();

  constructor(output: string) {
    this.#output = output;
  }

  /** Resolves when they have left. */
  attend(socket: string): Promise<void> {
    return this.#turns.take(async () => {
      const [{ localEntrance }, { openPrompt }, { sessionFolder }] = await Promise.all([
        import("../attach/entrance.ts"),
        import("../attach/prompt.ts"),
        import("../attach/saved-test.ts"),
      ]);
      const saveIn = (): string => sessionFolder(this.#output);
      const left = await openPrompt(localEntrance(socket), { isOwner: true, saveIn });
      this.hasFailed ||= left.hasFailed;
    });
  }
}
