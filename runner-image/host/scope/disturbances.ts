// What a test has done to the signalling on purpose. No daemon is to blame for that.
import type { TestResult } from "../../../core/results/run-result.ts";
import type { Amendment } from "../../../gsm/rules/amendments.ts";

/** The chart has no room for more. The log gets all. */
const MOST_KEPT = 400;

export class Disturbances {
  readonly deeds: NonNullable<TestResult["relayed"]> = [];
  /** When the first began, in seconds since the epoch. */
  since: number | undefined;
  /** The BSSMAP messages that `Relay.setElement` has changed. Those disturb nothing. */
  readonly amended: Amendment[] = [];
  readonly #log: (line: string) => void;

  constructor(log: (line: string) => void) {
    this.#log = log;
  }

  add(deed: string): void {
    this.since ??= Date.now() / 1000;
    this.show(deed);
  }

  /** Only for the chart and the log. */
  show(deed: string): void {
    this.#log(deed);
    if (this.deeds.length < MOST_KEPT) this.deeds.push({ deed, at: new Date().toISOString() });
  }
}
