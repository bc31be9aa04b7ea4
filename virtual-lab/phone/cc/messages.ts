// Call control messages (TS 24.008 §9.3).
import { causeIn } from "../../../gsm/capture/causes.ts";
import * as names from "../../../gsm/capture/names.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import type { HandsetTraits } from "../../../core/virtual-link/handset.ts";
import { ignoringMalformed, lv, octets, type Reader } from "../../../gsm/coding/reader.ts";

export const CC = typesOf(names.CC);

/** What a phone asks for during a call, with the two answers to each. */
export const REQUESTS = {
  hold: { type: CC.Hold, acknowledge: CC["Hold Acknowledge"], reject: CC["Hold Reject"] },
  retrieve: {
    type: CC.Retrieve,
    acknowledge: CC["Retrieve Acknowledge"],
    reject: CC["Retrieve Reject"],
  },
  "start a tone": {
    type: CC["Start DTMF"],
    acknowledge: CC["Start DTMF Acknowledge"],
    reject: CC["Start DTMF Reject"],
  },
  "stop a tone": {
    type: CC["Stop DTMF"],
    acknowledge: CC["Stop DTMF Acknowledge"],
    reject: undefined,
  },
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
    if (type === CC.Disconnect) element = body.lv();
    if (type === CC.Release || type === CC["Release Complete"])
      element = body.optional().get(IE.cause);
  });
  return causeIn(element);
}
