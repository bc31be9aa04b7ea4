import { isBroadcastBlock } from "../air/broadcast-pages.ts";
import { CHANNEL } from "../../gsm/coding/gsmtap.ts";
import { BlockCollector } from "./blocks.ts";
import { payloadOf, synchronisationBitsOf } from "./coding/bursts.ts";
import { decodeBsic, decodeControlBlock } from "./coding/signalling.ts";
import { BCCH, CCCH, isSynchronisationFrame } from "./multiframes.ts";
import type { DownlinkBurst } from "./trxd.ts";

const COMBINED_CCCH_BLOCKS = 3;
/** A CBCH takes the place of the third SDCCH, in frames 32 to 35. */
const CBCH_BLOCK = 6;

export interface CommonBlock {
  /** GSMTAP's type. */
  channel: number;
  frameNumber: number;
  block: Buffer;
}

/** Listens to timeslot 0 of a BCCH carrier, for all phones at once. */
export class BroadcastReceiver {
  /** TRXC need not tell it, so it is read from the air as a phone would. */
  bsic: number | undefined;
  readonly #collectors = [BCCH, ...CCCH].map((timing) => new BlockCollector(timing));

  receive({ frameNumber, bits }: DownlinkBurst, isCombined: boolean): CommonBlock | undefined {
    if (isSynchronisationFrame(frameNumber)) {
      this.bsic = decodeBsic(synchronisationBitsOf(bits)) ?? this.bsic;
    }
    const index = this.#collectors.findIndex((collector) => collector.has(frameNumber));
    const isDedicated = isCombined && index > COMBINED_CCCH_BLOCKS;
    const collector = isDedicated && index !== CBCH_BLOCK ? undefined : this.#collectors[index];
    if (!collector || this.bsic === undefined) return undefined;
    // The training sequence of common channels is the BCC.
    const payload = payloadOf(bits, this.bsic & 0x07);
    const coded = payload && collector.add(frameNumber, payload)?.coded;
    const block = coded && decodeControlBlock(coded);
    if (isDedicated)
      return block && isBroadcastBlock(block)
        ? { channel: CHANNEL.cbch51, frameNumber, block }
        : undefined;
    return this.#common(index, frameNumber, block);
  }

  #common(index: number, frameNumber: number, block: Buffer | undefined): CommonBlock | undefined {
    const channel = index === 0 ? CHANNEL.bcch : CHANNEL.ccch;
    // A block with a pseudo length of 0 only fills the channel.
    return block && block.readUInt8() >> 2 > 0 ? { channel, frameNumber, block } : undefined;
  }
}
