// Packing of 7-bit characters for USSD (TS 23.038 §6.1.2.3). Each character stands for its code.

const CARRIAGE_RETURN = "\r";

export function packSeptets(text: string): Buffer {
  // Seven spare bits would read as "@", so they hold a carriage return.
  const padded = text.length % 8 === 7 ? text + CARRIAGE_RETURN : text;
  let bits = 0n;
  for (const [index, code] of Buffer.from(padded, "latin1").entries()) {
    bits |= BigInt(code & 0x7f) << BigInt(7 * index);
  }
  const length = Math.ceil((7 * padded.length) / 8);
  return Buffer.from(
    Array.from({ length }, (_, index) => Number((bits >> BigInt(8 * index)) & 0xffn)),
  );
}

export function unpackSeptets(packed: Buffer): string {
  const bits = packed.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  const length = Math.floor((8 * packed.length) / 7);
  const codes = Array.from({ length }, (_, index) => Number((bits >> BigInt(7 * index)) & 0x7fn));
  const text = String.fromCharCode(...codes);
  return length % 8 === 0 && text.endsWith(CARRIAGE_RETURN) ? text.slice(0, -1) : text;
}
