// The Channel Description element (TS 44.018 §10.5.2.5).
import { MalformedMessage, type Reader } from "../../gsm/coding/reader.ts";

const HOPPING = 0x10;
/** The highest set bit of the channel type names the kind; the bits below it, the sub-slot. */
const KINDS = ["tchF", "tchH", "sdcch4", "sdcch8"] as const;

export interface ChannelDescription {
  kind: (typeof KINDS)[number];
  /** No phone follows such a channel, and `arfcn` means nothing for it. */
  hops?: true;
  arfcn: number;
  timeslot: number;
  subslot: number;
  trainingSequence: number;
}

export function readChannelDescription(body: Reader): ChannelDescription {
  const [first = 0, high = 0, low = 0] = body.bytes(3);
  const type = first >> 3;
  const highestBit = 31 - Math.clz32(type);
  const kind = KINDS[highestBit];
  if (kind === undefined) throw new MalformedMessage("unsupported channel");
  return {
    kind,
    ...(high & HOPPING ? { hops: true } : {}),
    arfcn: ((high & 0x03) << 8) | low,
    timeslot: first & 0x07,
    subslot: type - (1 << highestBit),
    trainingSequence: high >> 5,
  };
}
