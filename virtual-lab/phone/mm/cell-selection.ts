import type { Air } from "../../air/air.ts";
import type { Antenna } from "../../air/antenna.ts";
import type { Cell } from "../../air/cell.ts";

/**
 * Chooses among cells, which are equally strong unless a test says otherwise. Runs that share a node
 * share a PLMN too, so a refusal rules out one cell here, where TS 23.122 would give up the network or the SIM.
 */
export class CellSelection {
  /** The PLMN that the user chose; none means automatic selection. */
  manualPlmn: string | undefined;
  readonly #air: Air;
  readonly #antenna: Antenna;
  #refused = new WeakSet<Cell>();
  #failures = new WeakMap<Cell, number>();

  constructor({ air, antenna }: { air: Air; antenna: Antenna }) {
    this.#antenna = antenna;
    this.#air = air;
  }

  /** Some cell on the air has refused this phone. */
  get denied(): boolean {
    return this.#air.cells.some((cell) => this.#refused.has(cell));
  }

  isSuitable(cell: Cell): boolean {
    const { barred, plmn } = cell.information;
    const isHeard = cell.onAir && this.#antenna.hears(cell.station);
    return isHeard && !barred && !this.#refused.has(cell) && (this.manualPlmn ?? plmn) === plmn;
  }

  /**
   * Prefers cells that have failed least, then the strongest, then the location area on the SIM, then
   * the newest cell: a phone that has just been switched on most likely belongs to the network just
   * started.
   */
  best(storedLai: Buffer | undefined): Cell | undefined {
    const failures = (cell: Cell): number => this.#failures.get(cell) ?? 0;
    const isKnown = (cell: Cell): number => (storedLai?.equals(cell.information.lai) ? 1 : 0);
    return this.#air.cells
      .filter((cell) => this.isSuitable(cell))
      .sort(
        (a, b) =>
          failures(a) - failures(b) ||
          this.#levelOf(b) - this.#levelOf(a) ||
          isKnown(b) - isKnown(a),
      )[0];
  }

  /** The strongest of a cell's neighbours, if it is worth moving to (TS 45.008 §6.6.2). */
  betterThan(serving: Cell): Cell | undefined {
    const { lai, hysteresisDb } = serving.information;
    const margin = (cell: Cell): number => (cell.information.lai.equals(lai) ? 0 : hysteresisDb);
    return serving.neighbours.arfcns
      .flatMap((arfcn) => this.#air.cellNamedBy(serving, arfcn) ?? [])
      .filter((cell) => this.isSuitable(cell) && !this.#failures.has(cell))
      .filter((cell) => this.#levelOf(cell) > this.#levelOf(serving) + margin(cell))
      .sort((a, b) => this.#levelOf(b) - this.#levelOf(a))[0];
  }

  noteRefusal(cell: Cell): void {
    this.#refused.add(cell);
  }

  noteFailure(cell: Cell): void {
    this.#failures.set(cell, (this.#failures.get(cell) ?? 0) + 1);
  }

  forgetHistory(): void {
    this.#refused = new WeakSet();
    this.#failures = new WeakMap();
  }

  /** Without the station's own attenuation, or phones would shun a run whose BTS is turned down. */
  #levelOf(cell: Cell): number {
    return this.#antenna.levelOf(cell.station, 0);
  }
}
