// Call control messages (TS 24.008 §9.3).
import { lv, octets } from "../../coding/reader.ts";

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
