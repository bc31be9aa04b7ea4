// What osmo-sgsn says on its VTY and in its log.
import type { ContextState } from "../../api/index.ts";

const REJECTION =
  /\((\d{6,15})[/)].*GMM (?:ATTACH REJECT: (.*?)|AUTH AND CIPH REJECT)(?: \(\S+:\d+\))?$/;
const PASSING_CAUSE = /network failure|congestion/i;

/** From `show bssgp`. */
export function isUnblocked(lines: string[], bvci: number): boolean {
  return lines.some((line) => new RegExp(`BVCI +${bvci},.*STATE: UNBLOCKED`).test(line));
}

/** From `show running-config`. Older releases write `GEA3`, and newer ones a list: `gea 1 3`. */
export function demandsCipher(lines: string[]): boolean {
  return lines.some((line) => /^ encryption gea[ 1-9]+$/i.test(line));
}

/** From `show mm-context all`. */
export function parseMobility(
  lines: string[],
  imsi: string,
): { attached: boolean; standby: boolean } {
  const sections = lines.join("\n").split(/^(?=MM Context)/m);
  const own = sections.find((section) => section.includes(`IMSI ${imsi},`)) ?? "";
  const attached = /GMM State: Registered/.test(own);
  return { attached, standby: attached && /MM State: Standby/.test(own) };
}

/** From `show pdp-context all`. */
export function parseContexts(lines: string[]): ContextState[] {
  return lines
    .join("\n")
    .split(/^(?= *PDP Context)/m)
    .flatMap((section) => {
      const imsi = /IMSI: (\d+)/.exec(section)?.[1];
      const apn = /APN: (\S+)/.exec(section)?.[1];
      const bytes = (direction: string): number =>
        Number(
          new RegExp(`User Data +Bytes +\\( *${direction}\\): +(\\d+)`).exec(section)?.[1] ?? 0,
        );
      return imsi && apn
        ? { imsi, apn, uplinkBytes: bytes("In"), downlinkBytes: bytes("Out") }
        : [];
    });
}

/** A passing network failure is no rejection: the phone tries again. */
export function parseRejection(line: string): { imsi: string; reason: string } | undefined {
  const [, imsi, reason = "authentication failed"] = REJECTION.exec(line) ?? [];
  return imsi === undefined || PASSING_CAUSE.test(reason) ? undefined : { imsi, reason };
}
