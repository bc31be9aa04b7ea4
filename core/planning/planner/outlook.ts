// When each real thing will be free, counted in turns. Turn 0 is now. Each holder, oldest first,
// ends one turn, and so does each waiting run that things are kept for.
import type { Option } from "../allocation/needs.ts";

export interface Occupant {
  readonly name: string;
  readonly claims: readonly string[];
}

export class Outlook {
  #turns = 0;
  readonly #freeAfter = new Map<string, number>();
  readonly #holders = new Map<string, string>();
  readonly #firstInLine = new Map<string, string>();

  get lastTurn(): number {
    return this.#turns;
  }

  hold(holder: Occupant): void {
    this.#occupy(holder);
    for (const claim of holder.claims) this.#holders.set(claim, holder.name);
  }

  keepFor(waiting: Occupant): void {
    this.#occupy(waiting);
    for (const claim of waiting.claims) {
      if (!this.#firstInLine.has(claim)) this.#firstInLine.set(claim, waiting.name);
    }
  }

  turnOfClaim(claim: string): number {
    return this.#freeAfter.get(claim) ?? 0;
  }

  turnOf({ claims }: Option): number {
    let turn = 0;
    for (const claim of claims) turn = Math.max(turn, this.turnOfClaim(claim));
    return turn;
  }

  /** Who holds any of these, and for which waiting runs the others are kept. */
  whoHas(claims: readonly string[]): { holders: string[]; ahead: string[] } {
    const unheld = claims.filter((claim) => !this.#holders.has(claim));
    return {
      holders: [...new Set(claims.flatMap((claim) => this.#holders.get(claim) ?? []))],
      ahead: [...new Set(unheld.flatMap((claim) => this.#firstInLine.get(claim) ?? []))],
    };
  }

  #occupy({ claims }: Occupant): void {
    this.#turns++;
    for (const claim of claims) this.#freeAfter.set(claim, this.#turns);
  }
}
