// The Measurement Report (TS 44.018 §9.1.21, §10.5.2.20).
import { RR, rrMessage } from "./messages.ts";

const MOST_NEIGHBOURS = 6;
/** A place in the BCCH allocation has five bits. */
const MOST_CARRIERS = 32;
const RESULTS_BYTES = 16;
/** Whole blocks are lost only from this RXQUAL on. */
const LOSSY_QUALITY = 5;

export interface Measurements {
  servingDbm: number;
  /** The share of the blocks that are lost. */
  loss: number;
  /** The BA-IND of the list that `place` refers to. */
  listVersion: number;
  neighbours: { place: number; bsic: number; dbm: number }[];
}

export function measurementReport(measured: Measurements): Buffer {
  const { servingDbm, loss, listVersion } = measured;
  const level = rxLevel(servingDbm);
  const quality = loss === 0 ? 0 : LOSSY_QUALITY + Math.round(2 * loss);
  const strongest = measured.neighbours
    .filter(({ place }) => place < MOST_CARRIERS)
    .sort((a, b) => b.dbm - a.dbm)
    .slice(0, MOST_NEIGHBOURS);
  const field = (value: number, bits: number): string => value.toString(2).padStart(bits, "0");
  const digits = [
    `${listVersion}0${field(level, 6)}`,
    `00${field(level, 6)}`,
    `0${field(quality, 3)}${field(quality, 3)}${field(strongest.length, 3)}`,
    ...strongest.map(
      ({ place, bsic, dbm }) => field(rxLevel(dbm), 6) + field(place, 5) + field(bsic, 6),
    ),
  ].join("");
  const octets = digits.padEnd(8 * RESULTS_BYTES, "0").match(/.{8}/g) ?? [];
  return rrMessage(RR.measurementReport, ...octets.map((octet) => parseInt(octet, 2)));
}

/** TS 45.008 §8.1.4. */
export function rxLevel(dbm: number): number {
  return Math.min(63, Math.max(0, Math.round(dbm) + 110));
}
