import { ConfigNode, type Configured } from "../../../gsm/rules/configuration.ts";

/** The capture's clock and the runner's differ by less than this, in seconds. */
const SLACK_S = 0.2;

/** Each configuration that a daemon has had, for holding its messages against. */
export class ConfigHistory {
  readonly entries: Configured["configurations"] = [];

  /** `since` is the time of `Date.now()` at which the change began. */
  add(lines: string[], since: number): void {
    const last = this.entries.at(-1);
    if (last) last.until = Date.now() / 1000 + SLACK_S;
    this.entries.push({
      from: since / 1000 - SLACK_S,
      until: Infinity,
      root: ConfigNode.parse(lines),
    });
  }
}
