// The Channel Description element (TS 44.018 §10.5.2.5).
import { type HoppingSequence, sequenceIn } from "../../gsm/coding/hopping.ts";
import { MalformedMessage, type Reader } from "../../gsm/coding/reader.ts";

/** The highest set bit of the channel type names the kind; the bits below it, the sub-slot. */
const KINDS = ["tchF", "tchH", "sdcch4", "sdcch8"] as const;

export interface Hopping extends HoppingSequence {
  /** A bit for each of the cell's carriers. */
  mobileAllocation: Buffer;
  /** Those carriers, if the command has named them. Otherwise they are those of System Information 1. */
  cellAllocation?: number[] | undefined;
}

/** The element comes later in a message than the description. */
export function withAllocation<Channel extends { hopping?: Hopping | undefined }>(
  channel: Channel,
  allocation: Omit<Hopping, keyof HoppingSequence>,
): Channel {
  return channel.hopping ? { ...channel, hopping: { ...channel.hopping, ...allocation } } : channel;
}

/** The last two octets, which are the same for a PDCH (§10.5.2.25a). */
export function carrierIn(
  description: Buffer,
): Pick<ChannelDescription, "hopping" | "arfcn" | "trainingSequence"> {
  const [sequence, word] = [sequenceIn(description), description.readUInt16BE(1)];
  const hopping = sequence && { hopping: { ...sequence, mobileAllocation: Buffer.of() } };
  return { ...hopping, arfcn: word & 0x3ff, trainingSequence: word >> 13 };
}

export interface ChannelDescription {
  kind: (typeof KINDS)[number];
  /** With this, `arfcn` means nothing. */
  hopping?: Hopping | undefined;
  arfcn: number;
  timeslot: number;
  subslot: number;
  trainingSequence: number;
}

export function readChannelDescription(body: Reader): ChannelDescription {
  const description = body.bytes(3);
  const first = description.readUInt8();
  const type = first >> 3;
  const highestBit = 31 - Math.clz32(type);
  const kind = KINDS[highestBit];
  if (kind === undefined) throw new MalformedMessage("unsupported channel");
  return {
    kind,
    ...carrierIn(description),
    timeslot: first & 0x07,
    subslot: type - (1 << highestBit),
  };
}
