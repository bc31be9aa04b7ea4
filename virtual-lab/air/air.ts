import { type Spectrum, uplinkPort } from "../../core/virtual-link/air.ts";
import { Pulse } from "../../core/waiting/pulse.ts";
import { ignoringMalformed } from "../coding/reader.ts";
import { Cell } from "./cell.ts";
import type { ChannelDescription } from "./channel-description.ts";
import { decodeCommonBlock, type SystemInformation } from "./common-channels.ts";
import { type AirFrame, CHANNEL, decodeFrame, encodeFrame } from "./gsmtap.ts";

const COMMON_CHANNELS = new Set<number>([CHANNEL.bcch, CHANNEL.ccch, CHANNEL.agch, CHANNEL.pch]);
const SWEEP_MS = 500;
/** Silence is counted in sweeps, so that a stall of this process does not lose every cell. */
const SILENT_SWEEPS = 6;

type Receiver = (frame: AirFrame) => void;

/**
 * The downlink of every virtual cell on the node. Common channels are decoded once for all phones;
 * dedicated channels go to whoever is tuned to them.
 */
export class Air {
  /** Fires when a cell appears or vanishes. */
  readonly changed = new Pulse();
  readonly #send: (datagram: Buffer, port: number) => void;
  readonly #log: (line: string) => void;
  readonly #cells = new Map<number, { cell: Cell; silentSweeps: number }>();
  readonly #receivers = new Map<string, Set<Receiver>>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();

  constructor(send: (datagram: Buffer, port: number) => void, log: (line: string) => void) {
    this.#send = send;
    this.#log = log;
  }

  /** The cells on the air, the one that appeared last first. */
  get cells(): Cell[] {
    return Array.from(this.#cells.values(), ({ cell }) => cell).reverse();
  }

  cellOn(spectrum: Spectrum, arfcn: number): Cell | undefined {
    return this.#cells.get(uplinkPort(spectrum, arfcn))?.cell;
  }

  /** Returns the function that leaves the channel. */
  tune(spectrum: Spectrum, channel: ChannelDescription, receiver: Receiver): () => void {
    const key = channelKey(spectrum, channel);
    const receivers = this.#receivers.get(key) ?? new Set();
    this.#receivers.set(key, receivers.add(receiver));
    return () => receivers.delete(receiver);
  }

  receive(spectrum: Spectrum, datagram: Buffer): void {
    const frame = decodeFrame(datagram);
    if (!frame || frame.uplink) return;
    if (COMMON_CHANNELS.has(frame.channel)) {
      ignoringMalformed(() => this.#receiveCommon(spectrum, frame));
      return;
    }
    for (const receiver of this.#receivers.get(channelKey(spectrum, frame)) ?? []) {
      ignoringMalformed(() => receiver(frame));
    }
  }

  close(): void {
    clearInterval(this.#sweeper);
  }

  #receiveCommon(spectrum: Spectrum, frame: AirFrame): void {
    const port = uplinkPort(spectrum, frame.arfcn);
    if (this.#cells.get(port)?.cell.isContinuedBy(frame.frameNumber) === false) this.#forget(port);
    const heard = this.#cells.get(port);
    if (heard) {
      heard.silentSweeps = 0;
      heard.cell.synchronise(frame.frameNumber);
    }
    for (const message of decodeCommonBlock(frame.block)) {
      if (message.kind === "system-information") this.#learn(spectrum, frame, message.information);
      else if (message.kind === "paging") heard?.cell.emit("paging", message.identity);
      else heard?.cell.emit("access", message);
    }
  }

  #learn(spectrum: Spectrum, frame: AirFrame, information: SystemInformation): void {
    const port = uplinkPort(spectrum, frame.arfcn);
    const known = this.#cells.get(port)?.cell;
    if (known && isSameCell(known.information, information)) {
      known.information = information;
      return;
    }
    this.#forget(port);
    const cell = new Cell({ spectrum, arfcn: frame.arfcn }, information, (uplink) =>
      this.#send(encodeFrame(uplink), port),
    );
    cell.synchronise(frame.frameNumber);
    cell.on("collision", (bursts) =>
      this.#log(`ARFCN ${cell.arfcn}: ${bursts} access bursts collide`),
    );
    this.#log(`ARFCN ${cell.arfcn}: a cell of ${information.plmn}, LAC ${information.lac}`);
    this.#cells.set(port, { cell, silentSweeps: 0 });
    this.changed.fire();
  }

  #sweep(): void {
    for (const [port, heard] of this.#cells) {
      if (++heard.silentSweeps > SILENT_SWEEPS) this.#forget(port);
    }
  }

  #forget(port: number): void {
    const heard = this.#cells.get(port);
    if (!heard) return;
    this.#log(`ARFCN ${heard.cell.arfcn}: the cell is gone`);
    heard.cell.onAir = false;
    this.#cells.delete(port);
    heard.cell.emit("gone");
    this.changed.fire();
  }
}

function isSameCell(known: SystemInformation, heard: SystemInformation): boolean {
  return (
    known.cellId === heard.cellId && known.lai.equals(heard.lai) && known.barred === heard.barred
  );
}

function channelKey(
  spectrum: Spectrum,
  { arfcn, timeslot, subslot }: Pick<AirFrame, "arfcn" | "timeslot" | "subslot">,
): string {
  return `${uplinkPort(spectrum, arfcn)}/${timeslot}/${subslot}`;
}
