// No interface of osmo-msc announces a rejected location update, so its log is the source.

const SUBSCRIBER = /(?:IMSI[-:]|Subscriber )(\d{6,15})/;
const TMSI = /TMSI-0x[\dA-F]{8}/;
const REJECTION = /LOCATION UPDATING REJECT|AUTH REJECT/;
const AUTHENTICATION_FAILURE = /AUTH failure|AUTH REJECT/;
const IMEI_REFUSAL = "VLR_ULA_E_HLR_IMEI_NACK";
const HLR_CAUSE = /(?:gmm_cause|Error cause: \d+): ([^(]*[^( ])/;
const PASSING_CAUSE = /network failure|congestion/i;
/** osmo-nitb gives no reason, and rejects only whom it does not know. */
const NITB_REJECTION = /Subscriber \d+: LOCATION UPDATING REJECT/;

/** The final rejections that a switch has logged. A passing network failure is not one. */
export class Rejections {
  /** The reason comes some lines before the rejection. */
  readonly #reasons = new Map<string, string | undefined>();
  /** By TMSI, which is all that some lines have. */
  readonly #imsis = new Map<string, string>();
  readonly #latest = new Map<string, { reason: string; at: number }>();

  /** Says whether the line announces a rejection. */
  read(line: string): boolean {
    const tmsi = TMSI.exec(line)?.[0] ?? "";
    const imsi = SUBSCRIBER.exec(line)?.[1] ?? this.#imsis.get(tmsi);
    if (imsi === undefined) return false;
    if (tmsi) this.#imsis.set(tmsi, imsi);
    const reason = reasonIn(line) ?? this.#reasons.get(imsi);
    const isRejection = REJECTION.test(line);
    this.#reasons.set(imsi, isRejection ? undefined : reason);
    if (!isRejection || reason === undefined || PASSING_CAUSE.test(reason)) return false;
    this.#latest.set(imsi, { reason, at: performance.now() });
    return true;
  }

  /** The reason for the subscriber's rejection after a moment of `performance.now()`. */
  since(imsi: string, moment: number): string | undefined {
    const latest = this.#latest.get(imsi);
    return latest && latest.at > moment ? latest.reason : undefined;
  }
}

function reasonIn(line: string): string | undefined {
  if (AUTHENTICATION_FAILURE.test(line)) return "authentication failed";
  if (line.includes(IMEI_REFUSAL)) return "IMEI not accepted";
  return NITB_REJECTION.test(line) ? "IMSI unknown" : HLR_CAUSE.exec(line)?.[1];
}
