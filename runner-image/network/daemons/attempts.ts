import type { Modem } from "../../phones/ofono/modem.ts";

/** A phone's attempt counter (TS 24.008 §4.4.4.9). A software phone would go on for ever. */
const MOST_ATTEMPTS = 4;
/** Daemons find each other again within this time. */
const PATIENCE_MS = 25_000;

/** Tells when a network that is whole, and lets nobody in, has failed a software phone for good. */
export class Attempts {
  readonly #modem: Modem;
  #since = Date.now();
  #visitors = 0;

  constructor(modem: Modem) {
    this.#modem = modem;
  }

  /** Gives the number of failures once they are too many. `arfcns` has none if a daemon is down. */
  exhausted(arfcns: number[], visitors: number): number | undefined {
    if (arfcns.length === 0 || visitors !== this.#visitors) this.#since = Date.now();
    this.#visitors = visitors;
    const failures = this.#modem.software.failedUpdates.filter(
      ({ arfcn, at }) => at > this.#since && arfcns.includes(arfcn),
    );
    const span = (failures.at(-1)?.at ?? 0) - (failures[0]?.at ?? 0);
    return failures.length >= MOST_ATTEMPTS && span > PATIENCE_MS ? failures.length : undefined;
  }
}
