// Call control messages (TS 24.008 §9.3).
import type { HandsetTraits } from "../../../core/virtual-link/handset.ts";
import { ignoringMalformed, lv, octets, type Reader } from "../../../gsm/coding/reader.ts";

export const CC = {
  alerting: 0x01,
  callProceeding: 0x02,
  setup: 0x05,
  connect: 0x07,
  callConfirmed: 0x08,
  emergencySetup: 0x0e,
  connectAcknowledge: 0x0f,
  hold: 0x18,
  retrieve: 0x1c,
  disconnect: 0x25,
  releaseComplete: 0x2a,
  release: 0x2d,
  stopDtmf: 0x31,
  startDtmf: 0x35,
} as const;

/** What a phone asks for during a call, with the two answers to each. */
export const REQUESTS = {
  hold: { type: CC.hold, acknowledge: 0x19, reject: 0x1a },
  retrieve: { type: CC.retrieve, acknowledge: 0x1d, reject: 0x1e },
  "start a tone": { type: CC.startDtmf, acknowledge: 0x36, reject: 0x37 },
  "stop a tone": { type: CC.stopDtmf, acknowledge: 0x32, reject: undefined },
} as const;

export const IE = {
  cause: 0x08,
  calledParty: 0x5e,
  callingParty: 0x5c,
  signal: 0x34,
  keypad: 0x2c,
} as const;

export const CAUSE = { normal: 16, busy: 17, invalidTransaction: 81, timerExpired: 102 } as const;

const GSM_CODING_AT_THE_USER = 0xe0;
const BEARER_CAPABILITY_IE = 0x04;
const DUAL_RATE_PREFERRING_FULL = 0x60;
const FULL_RATE_ONLY = 0x20;
const SPEECH_VERSIONS = { fr1: 0x00, fr2: 0x02, fr3: 0x04, hr3: 0x05, hr1: 0x01 };
const LAST = 0x80;

/** §10.5.4.5, with the codecs in the order of preference. */
export function speechBearer(
  codecs: HandsetTraits["codecs"] = ["fr1", "fr2", "fr3", "hr3", "hr1"],
): Buffer {
  const isDualRate = codecs.some((codec) => codec.startsWith("hr"));
  const versions = codecs.map(
    (codec, index) => SPEECH_VERSIONS[codec] | (index === codecs.length - 1 ? LAST : 0),
  );
  const rates = isDualRate ? DUAL_RATE_PREFERRING_FULL : FULL_RATE_ONLY;
  return octets(BEARER_CAPABILITY_IE, lv(octets(rates, ...versions)));
}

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
  return causeIn(element);
}

export function causeIn(element: Buffer | undefined): number | undefined {
  // The first octet says whether a recommendation follows it.
  const value = element?.[(element[0] ?? 0) & 0x80 ? 1 : 2];
  return value === undefined ? undefined : value & 0x7f;
}
