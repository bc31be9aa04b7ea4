import type { Air } from "../../air/air.ts";
import type { Cell } from "../../air/cell.ts";

/**
 * Chooses among cells that are all equally strong. Runs that share a node share a PLMN too, so a
 * refusal rules out one cell here, where TS 23.122 would give up the network or the SIM.
 */
export class CellSelection {
  /** The PLMN that the user chose; none means automatic selection. */
  manualPlmn: string | undefined;
  readonly #air: Air;
  #refused = new WeakSet<Cell>();
  #failures = new WeakMap<Cell, number>();

  constructor(air: Air) {
    this.#air = air;
  }

  /** Some cell on the air has refused this phone. */
  get denied(): boolean {
    return this.#air.cells.some((cell) => this.#refused.has(cell));
  }

  isSuitable(cell: Cell): boolean {
    const { barred, plmn } = cell.information;
    return cell.onAir && !barred && !this.#refused.has(cell) && (this.manualPlmn ?? plmn) === plmn;
  }

  /**
   * Prefers cells that have failed least, then the location area on the SIM, then the newest cell:
   * a phone that has just been switched on most likely belongs to the network just started.
   */
  best(storedLai: Buffer | undefined): Cell | undefined {
    const rank = (cell: Cell): number =>
      2 * (this.#failures.get(cell) ?? 0) + (storedLai?.equals(cell.information.lai) ? 0 : 1);
    return this.#air.cells
      .filter((cell) => this.isSuitable(cell))
      .sort((a, b) => rank(a) - rank(b))[0];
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
}
