import {
  SPECTRA,
  type Spectrum,
  spectrumNamedBy,
  uplinkPort,
} from "../../core/virtual-link/air.ts";
import { Pulse } from "../../core/waiting/pulse.ts";
import { ignoringMalformed } from "../../gsm/coding/reader.ts";
import { Cell } from "./cell.ts";
import { decodeCommonBlock, type SystemInformation } from "./common-channels.ts";
import type { Station } from "./station.ts";

const SWEEP_MS = 500;
/** Silence is counted in sweeps, so that a stall of this process does not lose every cell. */
const SILENT_SWEEPS = 6;

/** Every virtual cell on the node. Their common channels are decoded once for all phones. */
export class Air {
  /** Fires when a cell appears or vanishes, names other neighbours, or gains or loses GPRS. */
  readonly changed = new Pulse();
  readonly #log: (line: string) => void;
  readonly #cells = new Map<number, { cell: Cell; silentSweeps: number }>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();

  constructor(log: (line: string) => void) {
    this.#log = log;
  }

  /** The cells on the air, the one that appeared last first. */
  get cells(): Cell[] {
    return Array.from(this.#cells.values(), ({ cell }) => cell).reverse();
  }

  /** The cell whose BCCH has the ARFCN that another one names. */
  cellNamedBy(naming: Cell, arfcn: number): Cell | undefined {
    return this.#cells.get(keyOf({ spectrum: spectrumNamedBy(naming, arfcn), arfcn }))?.cell;
  }

  /** Why `cellNamedBy` finds none. */
  whyUnheard(naming: Cell, arfcn: number): string {
    if (!this.cells.some((cell) => cell.arfcn === arfcn)) return "it hears no cell there";
    const bands = ["GSM-1800", "GSM-1900"];
    const [meant, used] = spectrumNamedBy(naming, arfcn) === SPECTRA.pcs ? bands.reverse() : bands;
    return `in its cell that number means ${meant}, and the cell that has it is on ${used}`;
  }

  /** Takes a block of a station's BCCH or CCCH. */
  hear(station: Station, block: Buffer): void {
    const key = keyOf(station);
    if (this.#cells.get(key)?.cell.station !== station) this.#forget(key);
    const heard = this.#cells.get(key);
    if (heard) heard.silentSweeps = 0;
    ignoringMalformed(() => {
      for (const message of decodeCommonBlock(block)) {
        if (message.kind === "system-information") this.#learn(station, message.information);
        else if (message.kind === "paging") heard?.cell.emit("paging", message.identity);
        else if (message.kind === "downlink") heard?.cell.emit("downlink", message);
        else if (message.kind !== "neighbours") heard?.cell.emit("access", message);
        else if (heard?.cell.neighbours.learn(message.list)) this.changed.fire();
      }
    });
  }

  /** Takes a block of the CBCH on a cell's first carrier. */
  hearBroadcast(carrier: { spectrum: Spectrum; arfcn: number }, block: Buffer): void {
    const cell = this.#cells.get(keyOf(carrier))?.cell;
    const page = cell?.pages.add(block);
    if (page) cell?.emit("broadcast", page);
  }

  /** The station has been switched off. */
  lose(station: Station): void {
    if (this.#cells.get(keyOf(station))?.cell.station === station) this.#forget(keyOf(station));
  }

  /** Those that are still on the air will be heard again. */
  forgetCells(): void {
    for (const key of this.#cells.keys()) this.#forget(key);
  }

  close(): void {
    clearInterval(this.#sweeper);
  }

  #learn(station: Station, information: SystemInformation): void {
    const key = keyOf(station);
    const known = this.#cells.get(key)?.cell;
    if (known && isSameCell(known.information, information)) {
      const isNews = known.information.hasPacketData !== information.hasPacketData;
      known.information = information;
      if (isNews) this.changed.fire();
      return;
    }
    this.#forget(key);
    const cell = new Cell(station, information);
    cell.on("collision", (bursts) =>
      this.#log(`ARFCN ${cell.arfcn}: ${bursts} access bursts collide`),
    );
    this.#log(`ARFCN ${cell.arfcn}: a cell of ${information.plmn}, LAC ${information.lac}`);
    this.#cells.set(key, { cell, silentSweeps: 0 });
    this.changed.fire();
  }

  #sweep(): void {
    for (const [key, heard] of this.#cells) {
      if (++heard.silentSweeps > SILENT_SWEEPS) this.#forget(key);
    }
  }

  #forget(key: number): void {
    const heard = this.#cells.get(key);
    if (!heard) return;
    this.#log(`ARFCN ${heard.cell.arfcn}: the cell is gone`);
    heard.cell.onAir = false;
    this.#cells.delete(key);
    heard.cell.emit("gone");
    this.changed.fire();
  }
}

function isSameCell(known: SystemInformation, heard: SystemInformation): boolean {
  return (
    known.cellId === heard.cellId && known.lai.equals(heard.lai) && known.barred === heard.barred
  );
}

function keyOf({ spectrum, arfcn }: { spectrum: Spectrum; arfcn: number }): number {
  return uplinkPort(spectrum, arfcn);
}
