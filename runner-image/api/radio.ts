import type { Bts } from "./elements.ts";

/** The way between one software phone and the cells. Settings last until the test ends. */
export interface Radio {
  /**
   * Sets the level that the phone gets from this cell at the BTS's full power: -60 dBm at first.
   * Below -110 it hears nothing.
   */
  setLevel(cell: Bts, dbm: number): Promise<void>;
  /** Sets its distance from every cell. Each 553 m are one step of timing advance. */
  setDistance(metres: number): Promise<void>;
  /** The share of the blocks that are lost each way: 0.25 loses every fourth, and 1 all of them. */
  setLoss(share: number): Promise<void>;
  /** How many blocks `setLoss` has cost so far, not counting those that carried nothing. */
  lostBlocks(): Promise<number>;
}
