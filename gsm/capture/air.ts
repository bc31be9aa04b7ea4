// The air interface: GSMTAP around the common channels and LAPDm (TS 44.006).
import { describeLayer3 } from "./layer3.ts";
import { between, type Content, type Message } from "./message.ts";

export const GSMTAP_PORT = 4729;

const UM = 1;
const UPLINK = 0x4000;
const RACH = 3;
const SACCH = 0x80;
const SACCH_HEADER = 2;
const COMMON_CHANNELS = [2, 4, 5];
const SHARED_SLOTS = [7, 8, 10];
const DEDICATED_CHANNELS = [6, 7, 8, 9, 10];
const SABM = 0x2f;
const POLL = 0x10;
const MORE = 0x02;
/** In the Dedicated Mode or TBF element. */
const FOR_PACKETS = 0x10;

interface Link {
  segments: Buffer[];
  lastFrame: string;
}

export class AirDecoder {
  readonly #links = new Map<string, Link>();

  decode(datagram: Buffer): Message[] {
    if (datagram.readUInt8(2) !== UM) return [];
    const block = datagram.subarray(datagram.readUInt8(1) * 4);
    const isUplink = (datagram.readUInt16BE(4) & UPLINK) !== 0;
    const ends = between("Phone", "BTS", isUplink);
    const type = datagram.readUInt8(12) & ~SACCH;
    if (!DEDICATED_CHANNELS.includes(type)) {
      const content = type === RACH ? channelRequest(block) : common(type, block);
      return content ? [{ ...content, ...ends }] : [];
    }
    const subslot = SHARED_SLOTS.includes(type) ? `.${datagram.readUInt8(14)}` : "";
    const channel = `${datagram.readUInt16BE(4) & 0x3ff}/${datagram.readUInt8(3)}${subslot}`;
    const isSacch = (datagram.readUInt8(12) & SACCH) !== 0;
    const whole = this.#reassemble(
      `${channel} ${isUplink}`,
      block.subarray(isSacch ? SACCH_HEADER : 0),
    );
    const content = whole && describeLayer3(whole);
    return content ? [{ ...content, ...ends, channel }] : [];
  }

  #reassemble(direction: string, frame: Buffer): Buffer | undefined {
    const [control, length] = [frame.readUInt8(1), frame.readUInt8(2)];
    const information = frame.subarray(3, 3 + (length >> 2));
    const name = `${direction} ${(frame.readUInt8(0) >> 2) & 7}`;
    const isInformation = (control & 1) === 0;
    if (!isInformation && (control & ~POLL) !== SABM) return undefined;
    const link = this.#links.get(name) ?? { segments: [], lastFrame: "" };
    this.#links.set(name, link);
    // A retransmission has the same send number and content.
    const identity = `${control & 0xf} ${information.toString("hex")}`;
    if (identity === link.lastFrame) return undefined;
    link.lastFrame = identity;
    link.segments = [...(isInformation ? link.segments : []), Buffer.from(information)];
    if (length & MORE) return undefined;
    const whole = Buffer.concat(link.segments.splice(0));
    return whole.length > 0 ? whole : undefined;
  }
}

/** A phone asks for a packet channel before nearly every packet, so the chart leaves that out. */
export function channelRequest(reference: Buffer): Content | undefined {
  const accessByte = reference.readUInt8(0);
  return isPacketRequest(accessByte)
    ? undefined
    : { name: "Channel Request", key: `rach ${accessByte}` };
}

/** TS 44.018 table 9.1.8.1 */
export function isPacketRequest(accessByte: number): boolean {
  return accessByte >> 4 === 0b0111;
}

/** A block that starts with the pseudo length of TS 44.018 §10.5.2.19. */
export function describeCommonBlock(block: Buffer): Content | undefined {
  const content = describeLayer3(block.subarray(1, 1 + (block.readUInt8(0) >> 2)));
  if (content?.name === "Immediate Assignment" && block.readUInt8(3) & FOR_PACKETS)
    return undefined;
  if (content?.name !== "Paging Request") return content;
  // An idle paging channel pages nobody.
  return content.detail === undefined ? undefined : { ...content, key: "paging" };
}

function common(type: number, block: Buffer): Content | undefined {
  return COMMON_CHANNELS.includes(type) ? describeCommonBlock(block) : undefined;
}
