// Call control messages (TS 24.008 §9.3).
import { ignoringMalformed, lv, octets, type Reader } from "../../coding/reader.ts";

export const CC = {
  alerting: 0x01,
  callProceeding: 0x02,
  setup: 0x05,
  connect: 0x07,
  callConfirmed: 0x08,
  emergencySetup: 0x0e,
  connectAcknowledge: 0x0f,
  disconnect: 0x25,
  releaseComplete: 0x2a,
  release: 0x2d,
} as const;

export const IE = { cause: 0x08, calledParty: 0x5e, callingParty: 0x5c, signal: 0x34 } as const;

export const CAUSE = { normal: 16, busy: 17, invalidTransaction: 81, timerExpired: 102 } as const;

const GSM_CODING_AT_THE_USER = 0xe0;
const BEARER_CAPABILITY_IE = 0x04;
const DUAL_RATE_PREFERRING_FULL = 0x60;
/** FR, EFR, AMR, AMR at half rate and HR (§10.5.4.5); the top bit ends the list. */
const SPEECH_VERSIONS = [0x00, 0x02, 0x04, 0x05, 0x81];

export const SPEECH_BEARER = octets(
  BEARER_CAPABILITY_IE,
  lv(octets(DUAL_RATE_PREFERRING_FULL, ...SPEECH_VERSIONS)),
);

export function causeElement(cause: number): Buffer {
  return lv(octets(GSM_CODING_AT_THE_USER, 0x80 | cause));
}

/** The cause value in a message that clears a call (§10.5.4.11). A malformed one still clears. */
export function readClearingCause(type: number, body: Reader): number | undefined {
  let element: Buffer | undefined;
  ignoringMalformed(() => {
    if (type === CC.disconnect) element = body.lv();
    if (type === CC.release || type === CC.releaseComplete) element = body.optional().get(IE.cause);
  });
  // The first octet says whether a recommendation follows it.
  const value = element?.[(element[0] ?? 0) & 0x80 ? 1 : 2];
  return value === undefined ? undefined : value & 0x7f;
}
