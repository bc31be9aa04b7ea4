// TRXD, versions 0 to 2: the bursts between osmo-bts-trx and its transceiver, as the chapter
// "TRX Manager UDP socket interface" of the OsmoTRX manual defines them.
import { HYPERFRAME } from "../air/frames.ts";
import type { Bits } from "./coding/bits.ts";
import { BURST_BITS } from "./coding/bursts.ts";

export const NEWEST_VERSION = 2;

const BATCH = 0x80;
/** In the octet for modulation and training sequence: nothing was received. */
const NOPE = 0x80;
/** By the four bits of the modulation: GMSK, 8-PSK, GMSK access, none, 16QAM, 32QAM, AQPSK. */
const BITS_PER_SYMBOL = [1, 1, 1, 1, 3, 3, 1, 0, 4, 4, 5, 5, 2, 2, 2, 2];
const CERTAIN_ONE = 254;
const MOST_DOUBT = 64;
const NOISE_DBM = -110;

export interface DownlinkBurst {
  frameNumber: number;
  timeslot: number;
  /** Below the power of its carrier. */
  attenuationDb: number;
  bits: Bits;
}

export interface UplinkBurst {
  bits: Bits;
  trainingSequence: number;
  levelDbm: number;
  /** How late it comes. */
  delaySymbols: number;
  /** The ratio of carrier to interference. Version 0 has no room for it. */
  qualityDb: number;
  isNoisy?: boolean | undefined;
}

/** What one timeslot has received. */
export interface UplinkSlot {
  timeslot: number;
  burst: UplinkBurst | undefined;
}

export interface UplinkFrame {
  version: number;
  trx: number;
  frameNumber: number;
  slots: UplinkSlot[];
}

export function versionOf(datagram: Buffer): number {
  return (datagram[0] ?? 0) >> 4;
}

/** The GMSK bursts of a datagram, as far as it is well formed. */
export function decodeDownlink(datagram: Buffer): DownlinkBurst[] {
  const version = versionOf(datagram);
  if (version > NEWEST_VERSION) return [];
  const bursts = version === 2 ? decodeBatch(datagram) : decodeSingle(datagram);
  return bursts.filter(
    ({ bits, frameNumber }) => bits.length === BURST_BITS && frameNumber < HYPERFRAME,
  );
}

function decodeSingle(datagram: Buffer): DownlinkBurst[] {
  if (datagram.length < 6) return [];
  const timeslot = datagram.readUInt8() & 0x07;
  const [frameNumber, attenuationDb] = [datagram.readUInt32BE(1), datagram.readUInt8(5)];
  return [{ frameNumber, timeslot, attenuationDb, bits: datagram.subarray(6) }];
}

/** Only the first burst has the frame number. */
function decodeBatch(datagram: Buffer): DownlinkBurst[] {
  const bursts: DownlinkBurst[] = [];
  for (let start = 0, header = 12; start + header <= datagram.length; header = 8) {
    const format = datagram.readUInt8(start + 2);
    const length = format & NOPE ? 0 : BURST_BITS * (BITS_PER_SYMBOL[format >> 3] ?? 0);
    bursts.push({
      frameNumber: datagram.readUInt32BE(8),
      timeslot: datagram.readUInt8(start) & 0x07,
      attenuationDb: datagram.readUInt8(start + 3),
      bits: datagram.subarray(start + header, start + header + length),
    });
    if (!(datagram.readUInt8(start + 1) & BATCH)) break;
    start += header + length;
  }
  return bursts;
}

/** Version 0 cannot say that a timeslot was empty, and version 2 puts a frame in one datagram. */
export function encodeUplink(frame: UplinkFrame): Buffer[] {
  const { version, slots } = frame;
  if (version === 2) return slots.length > 0 ? [encodeBatch(frame)] : [];
  return slots.filter(({ burst }) => burst ?? version > 0).map((slot) => encodeSingle(frame, slot));
}

function encodeSingle({ version, frameNumber }: UplinkFrame, slot: UplinkSlot): Buffer {
  const { timeslot, burst } = slot;
  const header = version === 0 ? 8 : 11;
  const datagram = Buffer.allocUnsafe(header + (burst ? BURST_BITS : 0));
  datagram[0] = (version << 4) | timeslot;
  datagram.writeUInt32BE(frameNumber, 1);
  writeArrival(datagram, 5, burst);
  if (version > 0) {
    datagram[8] = formatOf(burst);
    datagram.writeInt16BE(10 * (burst?.qualityDb ?? 0), 9);
  }
  writeSoftBits(datagram, header, burst);
  return datagram;
}

function encodeBatch({ trx, frameNumber, slots }: UplinkFrame): Buffer {
  const bytes = slots.reduce((sum, { burst }) => sum + 8 + (burst ? BURST_BITS : 0), 4);
  const datagram = Buffer.allocUnsafe(bytes);
  let start = 0;
  for (const slot of slots) {
    const { timeslot, burst } = slot;
    datagram[start] = (start === 0 ? 2 << 4 : 0) | timeslot;
    datagram[start + 1] = (slot === slots.at(-1) ? 0 : BATCH) | trx;
    datagram[start + 2] = formatOf(burst);
    writeArrival(datagram, start + 3, burst);
    let end = datagram.writeInt16BE(10 * (burst?.qualityDb ?? 0), start + 6);
    if (start === 0) end = datagram.writeUInt32BE(frameNumber, end);
    start = writeSoftBits(datagram, end, burst);
  }
  return datagram;
}

/** Access bursts go as plain GMSK too: osmo-bts 1.5 refuses the code that the manual has for them. */
function formatOf(burst: UplinkBurst | undefined): number {
  return burst ? burst.trainingSequence : NOPE;
}

function writeArrival(datagram: Buffer, start: number, burst: UplinkBurst | undefined): void {
  datagram[start] = Math.max(0, Math.round(-(burst?.levelDbm ?? NOISE_DBM)));
  datagram.writeInt16BE(Math.round(256 * (burst?.delaySymbols ?? 0)), start + 1);
}

/** Returns where they end. */
function writeSoftBits(datagram: Buffer, start: number, burst: UplinkBurst | undefined): number {
  if (!burst) return start;
  for (let k = 0; k < BURST_BITS; k++) {
    const doubt = burst.isNoisy ? Math.floor(Math.random() * MOST_DOUBT) : 0;
    datagram[start + k] = burst.bits[k] ? CERTAIN_ONE - doubt : doubt;
  }
  return start + BURST_BITS;
}
