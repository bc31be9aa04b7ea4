import { type AirFrame, CHANNEL } from "../../gsm/coding/gsmtap.ts";
import {
  blockAfter,
  blockOf,
  blocksAfter,
  firstFrameOf,
  type PacketChannel,
  PacketTimeslot,
  type PacketUser,
} from "./packet-timeslot.ts";

const TIMESLOTS = 8;
const NOTHING = Buffer.alloc(0);
/** The common channels are never silent for so long. */
const LONGEST_GAP = 24;

/**
 * The PDCHs of one osmo-bts-virtual. Its PCU has no clock but the uplink, so each block of that is
 * sent, in order, and an unused one is empty. The downlink says when, so a stall loses none.
 */
export class BlockPackets {
  readonly #arfcn: number;
  readonly #transmit: (frame: AirFrame) => void;
  readonly #timeslots = new Map<number, PacketTimeslot>();
  #sent = 0;

  constructor(arfcn: number, transmit: (frame: AirFrame) => void) {
    this.#arfcn = arfcn;
    this.#transmit = transmit;
  }

  join(channel: PacketChannel, user: PacketUser): () => void {
    return this.#timeslotAt(channel).join(user);
  }

  /** Until it has had a block, the PCU answers with a wrong frame number. No PDCH is known by then. */
  wakePcu(): void {
    for (let timeslot = 0; this.#timeslots.size === 0 && ++timeslot < TIMESLOTS;) {
      this.#send({ arfcn: this.#arfcn, timeslot }, this.#sent, NOTHING);
    }
  }

  /** The BTS has reached this frame. */
  advanceTo(frameNumber: number): void {
    const due = blockOf(frameNumber);
    if (Math.abs(blocksAfter(this.#sent, due)) > LONGEST_GAP) this.#sent = blockAfter(due, -1);
    while (blocksAfter(this.#sent, due) > 0) {
      this.#sent = blockAfter(this.#sent, 1);
      for (const slot of this.#timeslots.values()) {
        this.#send(slot.channel, this.#sent, slot.collect(this.#sent)?.block ?? NOTHING);
      }
    }
  }

  receive({ arfcn, timeslot, frameNumber, block }: AirFrame): void {
    const slot = this.#timeslots.get(arfcn * TIMESLOTS + timeslot);
    const isPtcch = frameNumber % 13 === 12;
    if (!slot || isPtcch) return;
    this.advanceTo(frameNumber);
    slot.deliver(block, blockOf(frameNumber));
  }

  #timeslotAt(channel: PacketChannel): PacketTimeslot {
    const key = channel.arfcn * TIMESLOTS + channel.timeslot;
    const slot = this.#timeslots.get(key) ?? new PacketTimeslot(channel);
    this.#timeslots.set(key, slot);
    return slot;
  }

  #send(
    { arfcn, timeslot }: Omit<PacketChannel, "trainingSequence">,
    number: number,
    block: Buffer,
  ): void {
    const frameNumber = firstFrameOf(number);
    const position = { arfcn, timeslot, subslot: 0 };
    this.#transmit({ ...position, uplink: true, channel: CHANNEL.pdtch, frameNumber, block });
  }
}
