// GSMTAP version 2: a 16-byte header and one block of the Um interface.

export const CHANNEL = {
  bcch: 0x01,
  ccch: 0x02,
  rach: 0x03,
  agch: 0x04,
  pch: 0x05,
  sdcch: 0x06,
  sdcch4: 0x07,
  sdcch8: 0x08,
  tchF: 0x09,
  tchH: 0x0a,
  cbch52: 0x0c,
  pdtch: 0x0d,
  cbch51: 0x0f,
  speechF: 0x10,
  speechH: 0x11,
} as const;
/** Added to a dedicated channel's type, it means that channel's SACCH. */
export const SACCH_FLAG = 0x80;

const VERSION = 2;
const HEADER_BYTES = 16;
const TYPE_UM = 1;
const UPLINK_FLAG = 0x4000;
const ARFCN_MASK = 0x3ff;
/** osmo-bts-virtual reads the link quality from the level field, and drops weak access bursts. */
const BEST_SIGNAL = 63;

export interface AirFrame {
  uplink: boolean;
  arfcn: number;
  timeslot: number;
  subslot: number;
  channel: number;
  frameNumber: number;
  block: Buffer;
}

export function encodeFrame(frame: AirFrame): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.set([VERSION, HEADER_BYTES / 4, TYPE_UM, frame.timeslot]);
  header.writeUInt16BE(frame.arfcn | (frame.uplink ? UPLINK_FLAG : 0), 4);
  header.set([BEST_SIGNAL, BEST_SIGNAL], 6);
  header.writeUInt32BE(frame.frameNumber, 8);
  header.set([frame.channel, 0, frame.subslot], 12);
  return Buffer.concat([header, frame.block]);
}

/** Anything that is not a Um frame gives `undefined`. */
export function decodeFrame(datagram: Buffer): AirFrame | undefined {
  if (datagram.length <= HEADER_BYTES) return undefined;
  if (datagram[0] !== VERSION || datagram[1] !== HEADER_BYTES / 4) return undefined;
  if (datagram[2] !== TYPE_UM) return undefined;
  const carrier = datagram.readUInt16BE(4);
  return {
    uplink: (carrier & UPLINK_FLAG) !== 0,
    arfcn: carrier & ARFCN_MASK,
    timeslot: datagram.readUInt8(3),
    subslot: datagram.readUInt8(14),
    channel: datagram.readUInt8(12),
    frameNumber: datagram.readUInt32BE(8),
    block: datagram.subarray(HEADER_BYTES),
  };
}
