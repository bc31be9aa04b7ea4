// What the algorithms of UMTS work out, and how GSM makes do with it (TS 33.102 §6.8.1.2).

export interface Quintet {
  res: Buffer;
  ck: Buffer;
  ik: Buffer;
  /** Whether the network that sent this token knows the key. Only a USIM asks. */
  isAuthentic?(autn: Buffer): boolean;
  sequenceOf?(autn: Buffer): number;
  /** AUTS, by which a USIM tells the network its own sequence number (§6.3.3). */
  resynchronisation?(sequence: number): Buffer;
}

/** The conversion functions c2 and c3. */
export function toGsm({ res, ck, ik }: Quintet): { sres: Buffer; kc: Buffer } {
  return { sres: fold(res, 4), kc: fold(Buffer.concat([ck, ik]), 8) };
}

/** As long as `one`. */
export function xor(one: Buffer, other: Buffer): Buffer {
  return Buffer.from(one.map((octet, index) => octet ^ (other[index] ?? 0)));
}

/** To the left, by whole octets. */
export function rotate(block: Buffer, octets: number): Buffer {
  return Buffer.concat([block.subarray(octets), block.subarray(0, octets)]);
}

function fold(block: Buffer, length: number): Buffer {
  if (block.length <= length) return block;
  return xor(block.subarray(0, length), fold(block.subarray(length), length));
}
