// The air of osmo-bts-virtual: each block is a GSMTAP datagram, sent as soon as there is one.
import { isPacketRequest } from "../../gsm/capture/layer3.ts";
import { type Spectrum, uplinkPort } from "../../core/virtual-link/air.ts";
import { ignoringMalformed } from "../../gsm/coding/reader.ts";
import type { Air } from "./air.ts";
import { BlockChannel, type BlockPort } from "./block-channel.ts";
import { BlockPackets } from "./block-packets.ts";
import type { ChannelDescription } from "./channel-description.ts";
import { FRAME_MS, framesAfter, HYPERFRAME } from "./frames.ts";
import { type AirFrame, CHANNEL, decodeFrame, encodeFrame } from "../../gsm/coding/gsmtap.ts";
import type { PacketChannel, PacketUser } from "./packet-timeslot.ts";
import type { AccessBurst, ChannelUser, PhysicalChannel, Station } from "./station.ts";

const COMMON_CHANNELS = new Set<number>([CHANNEL.bcch, CHANNEL.ccch, CHANNEL.agch, CHANNEL.pch]);

type Receiver = (frame: AirFrame) => void;
type Position = Pick<AirFrame, "arfcn" | "timeslot" | "subslot">;

/** Gives common channels to the `Air`, and dedicated ones to whoever is tuned to them. */
export class BlockAir {
  readonly send: (datagram: Buffer, port: number) => void;
  readonly #air: Air;
  readonly #stations = new Map<number, BlockStation>();
  readonly #carriers = new Map<number, BlockPackets>();
  readonly #receivers = new Map<string, Set<Receiver>>();

  constructor(air: Air, send: (datagram: Buffer, port: number) => void) {
    this.#air = air;
    this.send = send;
  }

  receive(spectrum: Spectrum, datagram: Buffer): void {
    const frame = decodeFrame(datagram);
    if (!frame || frame.uplink) return;
    if (COMMON_CHANNELS.has(frame.channel)) {
      this.#air.hear(this.#stationOf(spectrum, frame), frame.block);
      return;
    }
    if (frame.channel === CHANNEL.cbch51 || frame.channel === CHANNEL.cbch52) {
      this.#air.hearBroadcast({ spectrum, arfcn: frame.arfcn }, frame.block);
      return;
    }
    if (frame.channel === CHANNEL.pdtch) {
      this.#carriers.get(uplinkPort(spectrum, frame.arfcn))?.receive(frame);
      return;
    }
    for (const receiver of this.#receivers.get(channelKey(spectrum, frame)) ?? []) {
      ignoringMalformed(() => receiver(frame));
    }
  }

  /** Returns the function that leaves the channel. */
  tune(spectrum: Spectrum, position: Position, receiver: Receiver): () => void {
    const key = channelKey(spectrum, position);
    const receivers = this.#receivers.get(key) ?? new Set();
    this.#receivers.set(key, receivers.add(receiver));
    return () => receivers.delete(receiver);
  }

  /** From now on the PDCH blocks of that carrier are for this cell. */
  claimCarrier(spectrum: Spectrum, arfcn: number, packets: BlockPackets): void {
    this.#carriers.set(uplinkPort(spectrum, arfcn), packets);
  }

  #stationOf(spectrum: Spectrum, { arfcn, frameNumber }: AirFrame): BlockStation {
    const port = uplinkPort(spectrum, arfcn);
    const known = this.#stations.get(port);
    const station = known?.isContinuedBy(frameNumber)
      ? known
      : new BlockStation(this, spectrum, arfcn);
    this.#stations.set(port, station);
    station.synchronise(frameNumber);
    return station;
  }
}

class BlockStation implements Station {
  readonly spectrum: Spectrum;
  readonly arfcn: number;
  readonly bsic = undefined;
  readonly attenuationDb = 0;
  readonly canHop = false;
  readonly #medium: BlockAir;
  readonly #packets: BlockPackets;
  #clock = { frameNumber: 0, at: 0 };

  constructor(medium: BlockAir, spectrum: Spectrum, arfcn: number) {
    this.#medium = medium;
    this.spectrum = spectrum;
    this.arfcn = arfcn;
    this.#packets = new BlockPackets(arfcn, (frame) => this.#send(frame));
  }

  get frameNumber(): number {
    const elapsed = Math.floor((performance.now() - this.#clock.at) / FRAME_MS);
    return (this.#clock.frameNumber + elapsed) % HYPERFRAME;
  }

  /** Frame numbers that step back mean that another BTS has taken over the carrier. */
  isContinuedBy(frameNumber: number): boolean {
    return framesAfter(this.#clock.frameNumber, frameNumber) >= 0;
  }

  synchronise(frameNumber: number): void {
    this.#clock = { frameNumber, at: performance.now() };
    this.#packets.advanceTo(frameNumber);
  }

  /** A cipher is agreed on, but never applied. */
  carriesCipher(): boolean {
    return true;
  }

  sendAccessBurst(frameNumber: number, take: () => AccessBurst | undefined): void {
    const position = { arfcn: this.arfcn, timeslot: 0, subslot: 0 };
    const send = (): void => {
      const burst = take();
      if (!burst) return;
      if (isPacketRequest(burst.accessByte)) this.#packets.wakePcu();
      this.#transmit(position, CHANNEL.rach, Buffer.of(burst.accessByte), frameNumber);
    };
    setTimeout(send, Math.max(0, framesAfter(this.frameNumber, frameNumber)) * FRAME_MS);
  }

  open(description: ChannelDescription, user: ChannelUser): PhysicalChannel {
    const port: BlockPort = {
      transmit: (channel, block) => this.#transmit(description, channel, block, this.frameNumber),
      tune: (receiver) => this.#medium.tune(this.spectrum, description, receiver),
    };
    return new BlockChannel(port, description, user);
  }

  joinPacketChannel(channel: PacketChannel, user: PacketUser): () => void {
    this.#medium.claimCarrier(this.spectrum, channel.arfcn, this.#packets);
    return this.#packets.join(channel, user);
  }

  #transmit(position: Position, channel: number, block: Buffer, frameNumber: number): void {
    this.#send({ ...position, uplink: true, channel, frameNumber, block });
  }

  #send(frame: AirFrame): void {
    this.#medium.send(encodeFrame(frame), uplinkPort(this.spectrum, this.arfcn));
  }
}

function channelKey(spectrum: Spectrum, { arfcn, timeslot, subslot }: Position): string {
  return `${uplinkPort(spectrum, arfcn)}/${timeslot}/${subslot}`;
}
