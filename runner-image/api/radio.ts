import type { Bts } from "./elements.ts";

/** The way between one software phone and the cells. Settings last until the test ends. */
export interface Radio {
  /** What the phone gets from this cell at the BTS's full power: -60 at first. Below -110, nothing. */
  setLevel(cell: Bts, dbm: number): Promise<void>;
  /** From every cell. Each 553 m are one step of timing advance. */
  setDistance(metres: number): Promise<void>;
  /** The share of the blocks that are lost each way: 0.25 loses every fourth, and 1 all of them. */
  setLoss(share: number): Promise<void>;
  /** How many blocks `setLoss` has cost so far, not counting those that carried nothing. */
  lostBlocks(): Promise<number>;
}
