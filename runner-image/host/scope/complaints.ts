// The errors that a test's daemons log. Sound runs log hundreds, so only unusual ones are kept.

const ERROR = /^\d{17} \w+ (?:ERROR|FATAL) /;
/** What the stock daemons log in runs that pass. */
const USUAL = new RegExp(
  [
    // As links come up and go down.
    "N-PCSTATE|Unhandled SIGTRAN operation|AS-TRANSFER.req not permitted|before old was closed",
    "connection closed with server|Lost E1|Process stopped|Manufacturer Dependent State|SW Configuration",
    "Unable to open stream client|unable to connect socket",
    // A phone has repeated its channel request, and takes only one of the two channels.
    "lchan allocation failed in state WAIT_RLL_RTP_ESTABLISH: Timeout .rll_ready=no,\\w+_require=no",
    "haven't even seen a Handover Detect|Discarding Tx CBSP Message Type RESTART",
    // As a call begins and ends.
    "packet tossed|data from wrong source port|RTC?P packet too short|destination port is invalid",
    "Event MT_DTAP not permitted|ortp: |Incorrect number of SUB measurements",
    "RTP clock out of sync|Unimplemented msg type: HANDOVER PERFORMED",
    // As the runner stores a subscriber again.
    "UNIQUE constraint failed|No Location Updating in progress",
    // On a network's own files, which leave point codes and MGCP ports to the daemons.
    String.raw`no primary point-code set|(unable to bind socket|no suitable local addr found for): \S+:272\d`,
    // With packet data.
    "No lchan for chan_nr|is still reserved|counter group '|Stopping MM timer|Segment \\d+ missing",
  ].join("|"),
);
/** A wait of two minutes may lie between a fault and the failure. */
const RECENT_MS = 150_000;
const MOST_KEPT = 500;
const MOST_QUOTED = 5;
const LONGEST_LINE = 300;

export class Complaints {
  readonly #lines: { daemon: string; line: string; at: number }[] = [];

  hear(daemon: string, line: string): void {
    if (!ERROR.test(line) || USUAL.test(line)) return;
    this.#lines.push({ daemon, line, at: performance.now() });
    if (this.#lines.length > MOST_KEPT) this.#lines.splice(MOST_KEPT / 2, 1);
  }

  /** Lines for a failure's message, without those that it has already. Often there are none. */
  quote(message: string): string[] {
    const recent = this.#lines.filter(({ at }) => at > performance.now() - RECENT_MS);
    const gistOf = ({ line }: { line: string }): string => line.replace(/0x\w+|\d+/g, "");
    const distinct = recent.filter(
      (each, index) => recent.findIndex((other) => gistOf(other) === gistOf(each)) === index,
    );
    const news = distinct.filter(({ line }) => !message.includes(line));
    if (news.length === 0) return [];
    const quoted = news.slice(0, MOST_QUOTED).map(({ daemon, line, at }) => {
      const seconds = ((performance.now() - at) / 1000).toFixed(1);
      return `  ${seconds} s before, ${daemon}: ${line.replace(/^\d+ /, "").slice(0, LONGEST_LINE)}`;
    });
    const more = news.length > MOST_QUOTED ? [`  and ${news.length - MOST_QUOTED} more`] : [];
    return [
      "The daemons have logged these unusual errors, which may be cause or effect:",
      ...quoted,
      ...more,
    ];
  }
}
