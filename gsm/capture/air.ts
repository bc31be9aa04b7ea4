// The air interface: GSMTAP around the common channels and LAPDm (TS 44.006).
import { CHANNEL, decodeFrame, SACCH_FLAG } from "../coding/gsmtap.ts";
import { readCommonBlock, readLayer3 } from "./layer3.ts";
import { between, type Content, type Crossing, type Message } from "./message.ts";
import type { Parties } from "./parties.ts";

const SACCH_HEADER = 2;
const COMMON_CHANNELS: number[] = [CHANNEL.ccch, CHANNEL.agch, CHANNEL.pch];
const SHARED_SLOTS: number[] = [CHANNEL.sdcch4, CHANNEL.sdcch8, CHANNEL.tchH];
const DEDICATED_CHANNELS = [CHANNEL.sdcch, CHANNEL.tchF, ...SHARED_SLOTS];
const LAPDM_HEADER = 3;
const SABM = 0x2f;
const POLL = 0x10;
const MORE = 0x02;
/** A phone has given a handover up by then. */
const HANDOVER_S = 5;

/** Its message may have begun in an earlier block. */
export function isDedicatedBlock(datagram: Buffer): boolean {
  return DEDICATED_CHANNELS.includes(decodeFrame(datagram)?.channel ?? 0);
}

export class AirDecoder {
  readonly #parties: Parties;
  readonly #links = new Map<string, { segments: Buffer[]; lastFrame: string }>();
  readonly #broadcast = new Set<string>();
  /** By the timeslot and the reference of their access bursts. */
  readonly #handovers = new Map<string, { channel: string; at: number }>();

  constructor(parties: Parties) {
    this.#parties = parties;
  }

  decode(datagram: Buffer, crossing: Crossing): Message[] {
    const frame = decodeFrame(datagram);
    if (!frame) return [];
    const { block, arfcn, uplink: isUplink } = frame;
    const [type, slot] = [frame.channel & ~SACCH_FLAG, `${arfcn}/${frame.timeslot}`];
    const sent = (content: Content, channel?: string): Message => ({
      ...between({ ...crossing, isUplink }, this.#parties.of("Phone"), this.#parties.btsOn(arfcn)),
      ...content,
      channel,
    });
    if (type === CHANNEL.rach)
      return [sent(...this.#access(Buffer.from(block), slot, crossing.at))];
    if (!DEDICATED_CHANNELS.includes(type))
      return this.#common(type, arfcn, block).map((content) => sent(content));

    const channel = SHARED_SLOTS.includes(type) ? `${slot}.${frame.subslot}` : slot;
    const lapdm = block.subarray(frame.channel & SACCH_FLAG ? SACCH_HEADER : 0);
    const whole = this.#reassemble(`${channel} ${isUplink}`, lapdm);
    const contents = whole ? readLayer3(whole, isUplink) : [];
    for (const content of contents) this.#noteHandover(content, crossing.at);
    return contents.map((content) => sent(content, channel));
  }

  #noteHandover(content: Content, at: number): void {
    const [channel, reference] = [
      this.#parties.channelIn(content),
      content.elements.handoverReference,
    ];
    if (channel && reference)
      this.#handovers.set(`${channel.split(".")[0]} ${reference[0]}`, { channel, at });
  }

  /** GSMTAP has one type for both kinds of access burst (TS 44.018 §9.1.8, §9.1.14). */
  #access(bytes: Buffer, slot: string, at: number): [Content, channel?: string] {
    const [handover, first] = [this.#handovers.get(`${slot} ${bytes[0]}`), bytes.subarray(0, 1)];
    if (!handover || at > handover.at + HANDOVER_S)
      return [{ name: "Channel Request", key: "", bytes, elements: { accessByte: first } }];
    const elements = { handoverReference: first };
    return [{ name: "Handover Access", key: "", bytes, elements }, handover.channel];
  }

  /** A cell repeats its System Information for ever, so each block is given once, with its ARFCN. */
  #common(type: number, arfcn: number, block: Buffer): Content[] {
    if (type === CHANNEL.bcch) {
      const identity = `${arfcn} ${block.toString("hex")}`;
      if (this.#broadcast.has(identity)) return [];
      this.#broadcast.add(identity);
      const bytes = Buffer.from(block);
      return [{ name: "RR System Information", key: String(arfcn), bytes, elements: {} }];
    }
    const contents = COMMON_CHANNELS.includes(type) ? readCommonBlock(Buffer.from(block)) : [];
    // An idle paging channel pages nobody.
    return contents.filter(({ elements: { identity } }) => !identity || (identity[0] ?? 0) & 7);
  }

  #reassemble(direction: string, frame: Buffer): Buffer | undefined {
    const [address = 0, control = 0, length = 0] = frame;
    const information = frame.subarray(LAPDM_HEADER, LAPDM_HEADER + (length >> 2));
    const name = `${direction} ${(address >> 2) & 7}`;
    const isInformation = (control & 1) === 0;
    if (!isInformation && (control & ~POLL) !== SABM) return undefined;
    const link = this.#links.get(name) ?? { segments: [], lastFrame: "" };
    this.#links.set(name, link);
    // A retransmission has the same send number and content.
    const identity = `${control & 0xf} ${information.toString("hex")}`;
    if (identity === link.lastFrame) return undefined;
    link.lastFrame = identity;
    link.segments = [...(isInformation ? link.segments : []), Buffer.from(information)];
    return length & MORE ? undefined : Buffer.concat(link.segments.splice(0));
  }
}
