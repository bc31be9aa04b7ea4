// The Milenage functions (TS 35.206 §4.1).
import { createCipheriv } from "node:crypto";
import { type Quintet, rotate, xor } from "./quintet.ts";

const SEQUENCE_BYTES = 6;
const TOKEN_BYTES = 16;

export function milenage(k: Buffer, opc: Buffer, rand: Buffer): Required<Quintet> {
  const encrypt = (block: Buffer): Buffer => createCipheriv("aes-128-ecb", k, null).update(block);
  const temp = encrypt(xor(rand, opc));
  const output = (rotation: number, constant: number): Buffer => {
    const input = rotate(xor(temp, opc), rotation);
    input[15] = input.readUInt8(15) ^ constant;
    return xor(encrypt(input), opc);
  };
  const second = output(0, 1);
  /** f1, and then f1*. */
  const codes = (sequence: Buffer, amf: Buffer): Buffer => {
    const input = Buffer.concat([sequence, amf, sequence, amf]);
    return xor(encrypt(xor(temp, rotate(xor(input, opc), 8))), opc);
  };
  const sequenceIn = (autn: Buffer): Buffer => xor(autn.subarray(0, SEQUENCE_BYTES), second);
  return {
    res: second.subarray(8),
    ck: output(4, 2),
    ik: output(8, 4),
    isAuthentic: (autn) =>
      autn.length === TOKEN_BYTES &&
      codes(sequenceIn(autn), autn.subarray(SEQUENCE_BYTES, 8))
        .subarray(0, 8)
        .equals(autn.subarray(8)),
    sequenceOf: (autn) => sequenceIn(autn).readUIntBE(0, SEQUENCE_BYTES),
    resynchronisation(number) {
      const sequence = Buffer.alloc(SEQUENCE_BYTES);
      sequence.writeUIntBE(number, 0, SEQUENCE_BYTES);
      const code = codes(sequence, Buffer.alloc(2)).subarray(8);
      return Buffer.concat([xor(sequence, output(12, 8)), code]);
    },
  };
}
