// No interface of osmo-msc announces a rejected location update, so its log is the source.

const SUBSCRIBER = /(?:IMSI[-:]|Subscriber )(\d{6,15})/;
const REJECTION = /LOCATION UPDATING REJECT|AUTH REJECT/;
/** Lines that precede a rejection and explain it. */
const REASONS = [
  { pattern: /AUTH failure|AUTH REJECT|Invalid SRES/, reason: "authentication failed" },
  { pattern: /IMSI unknown in HLR|IMSI_UNKNOWN/, reason: "IMSI unknown in HLR" },
];

/** The final rejections that a switch has logged. A passing network failure is not one. */
export class Rejections {
  readonly #explanations = new Map<string, string>();
  readonly #latest = new Map<string, { reason: string; at: number }>();

  /** Says whether the line announces a rejection. */
  read(line: string): boolean {
    const imsi = SUBSCRIBER.exec(line)?.[1];
    if (imsi === undefined) return false;
    const explanation = REASONS.find(({ pattern }) => pattern.test(line))?.reason;
    if (explanation) this.#explanations.set(imsi, explanation);
    // osmo-nitb gives no reason, and rejects only whom it does not know.
    const reason = line.includes(`Subscriber ${imsi}: LOC`)
      ? "not a subscriber"
      : this.#explanations.get(imsi);
    if (!REJECTION.test(line) || reason === undefined) return false;
    this.#explanations.delete(imsi);
    this.#latest.set(imsi, { reason, at: performance.now() });
    return true;
  }

  /** The reason for the subscriber's rejection after a moment of `performance.now()`. */
  since(imsi: string, moment: number): string | undefined {
    const latest = this.#latest.get(imsi);
    return latest && latest.at > moment ? latest.reason : undefined;
  }
}
