// Which frames of a timeslot belong to which channel (TS 45.002 clause 7, tables 1 to 5).
import type { ChannelDescription } from "../air/channel-description.ts";
import { HYPERFRAME } from "../air/frames.ts";

export const BLOCK_BURSTS = 4;

/** Blocks of four bursts, which come round again after `period` frames. */
export interface BlockTiming {
  first: number;
  period: number;
  /** From one burst to the next. */
  stride: number;
}

export type Directions<T> = Record<"downlink" | "uplink", T>;

const SDCCH4_BLOCKS = [22, 26, 32, 36];
const UPLINK_LAG = 15;

export const BCCH: BlockTiming = { first: 2, period: 51, stride: 1 };
/** A combined CCCH has only the first three. */
export const CCCH: BlockTiming[] = [6, 12, 16, 22, 26, 32, 36, 42, 46].map((first) => ({
  ...BCCH,
  first,
}));

export function isSynchronisationFrame(frameNumber: number): boolean {
  return (frameNumber % 51) % 10 === 1;
}

/** Which of its block's bursts this frame carries, if any. */
export function burstIn({ first, period, stride }: BlockTiming, frame: number): number | undefined {
  const burst = ((frame - first + HYPERFRAME) % period) / stride;
  return Number.isInteger(burst) && burst < BLOCK_BURSTS ? burst : undefined;
}

export function sdcchTiming({ kind, subslot }: ChannelDescription): Directions<BlockTiming> {
  return withLaggingUplink(kind === "sdcch4" ? (SDCCH4_BLOCKS[subslot] ?? 0) : 4 * subslot, 51);
}

export function sacchTiming(channel: ChannelDescription): Directions<BlockTiming> {
  const { kind, timeslot, subslot } = channel;
  if (kind === "sdcch4")
    return withLaggingUplink(42 + 4 * (subslot % 2) + 51 * (subslot >> 1), 102);
  if (kind === "sdcch8")
    return withLaggingUplink(32 + 4 * (subslot % 4) + 51 * (subslot >> 2), 102);
  const turn = kind === "tchF" ? timeslot : (timeslot & 6) + subslot;
  const timing = { first: 12 + 13 * turn, period: 104, stride: 26 };
  return { downlink: timing, uplink: timing };
}

/** Counts a traffic channel's bursts through the hyperframe. Other frames give `undefined`. */
export function trafficBurstIn(channel: ChannelDescription, frame: number): number | undefined {
  if (frame % 13 === 12) return undefined;
  const burst = frame - Math.floor(frame / 13);
  if (channel.kind === "tchF") return burst;
  return burst % 2 === channel.subslot ? burst >> 1 : undefined;
}

function withLaggingUplink(first: number, period: number): Directions<BlockTiming> {
  return {
    downlink: { first, period, stride: 1 },
    uplink: { first: first + UPLINK_LAG, period, stride: 1 },
  };
}
