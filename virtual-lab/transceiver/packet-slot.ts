import { CHANNEL } from "../../gsm/coding/gsmtap.ts";
import {
  blockOf,
  firstFrameOf,
  type PacketChannel,
  PacketTimeslot,
  type PacketUser,
} from "../air/packet-timeslot.ts";
import type { Bits } from "./coding/bits.ts";
import { normalBurst, payloadOf } from "./coding/bursts.ts";
import { PAYLOAD_BITS } from "./coding/interleaving.ts";
import { decodeRadioBlock, encodeRadioBlock } from "./coding/packet-data.ts";
import { BLOCK_BURSTS } from "./multiframes.ts";
import type { Host, Tenant, Transmission } from "./timeslots.ts";
import { COMBINATION } from "./trxc.ts";
import type { DownlinkBurst } from "./trxd.ts";

/** The bursts of a PDCH. Each block is decoded once for all the phones on it. */
export class PacketSlot implements Tenant {
  readonly position: PacketChannel;
  readonly combinations = COMBINATION.pdch;
  readonly shared: PacketTimeslot;
  readonly #host: Host;
  readonly #heard = { block: -1, bursts: 0, payloads: new Uint8Array(BLOCK_BURSTS * PAYLOAD_BITS) };
  #sending: { number: number; payloads: Bits; user: PacketUser } | undefined;

  constructor(host: Host, channel: PacketChannel) {
    this.position = channel;
    this.#host = host;
    this.shared = new PacketTimeslot(
      channel,
      (antenna, direction) => !antenna.loses(`${direction} packet`) && antenna.hears(host),
    );
    host.admit(this);
  }

  receive({ frameNumber, bits }: DownlinkBurst): void {
    const [number, burst] = placeOf(frameNumber);
    if (!this.shared.isInUse || burst >= BLOCK_BURSTS) return;
    const payload = payloadOf(bits, this.position.trainingSequence);
    if (!payload) return;
    const heard = this.#heard;
    if (heard.block !== number) [heard.block, heard.bursts] = [number, 0];
    heard.payloads.set(payload, burst * PAYLOAD_BITS);
    const block = ++heard.bursts === BLOCK_BURSTS && decodeRadioBlock(heard.payloads);
    if (!block) return;
    this.#mirror(false, number, block);
    this.shared.deliver(block, number);
  }

  transmit(frameNumber: number): Transmission | undefined {
    const [number, burst] = placeOf(frameNumber);
    const sent = burst === 0 ? this.shared.collect(number) : undefined;
    if (sent) {
      this.#sending = { number, payloads: encodeRadioBlock(sent.block), user: sent.user };
      this.#mirror(true, number, sent.block);
    }
    if (this.#sending?.number !== number || burst >= BLOCK_BURSTS) return undefined;
    const { payloads, user } = this.#sending;
    const { trainingSequence } = this.position;
    const payload = payloads.subarray(burst * PAYLOAD_BITS, (burst + 1) * PAYLOAD_BITS);
    const { antenna, powerLevel, timingAdvance } = user;
    const bits = normalBurst(payload, trainingSequence);
    return { bits, trainingSequence, antenna, powerLevel, timingAdvance, isNoisy: true };
  }

  #mirror(uplink: boolean, number: number, block: Buffer): void {
    const frameNumber = firstFrameOf(number);
    const position = { ...this.position, subslot: 0, channel: CHANNEL.pdtch };
    this.#host.mirror({ ...position, uplink, frameNumber, block });
  }
}

/** The frame after every third block counts as a fifth burst of that. */
function placeOf(frameNumber: number): [block: number, burst: number] {
  const block = blockOf(frameNumber);
  return [block, frameNumber - firstFrameOf(block)];
}
