// The Milenage functions (TS 35.206 §4.1).
import { createCipheriv } from "node:crypto";
import { type Quintet, rotate, xor } from "./quintet.ts";

const SEQUENCE_BYTES = 6;

export function milenage(k: Buffer, opc: Buffer, rand: Buffer): Quintet {
  const encrypt = (block: Buffer): Buffer => createCipheriv("aes-128-ecb", k, null).update(block);
  const temp = encrypt(xor(rand, opc));
  const output = (rotation: number, constant: number): Buffer => {
    const input = rotate(xor(temp, opc), rotation);
    input[15] = input.readUInt8(15) ^ constant;
    return xor(encrypt(input), opc);
  };
  const second = output(0, 1);
  return {
    res: second.subarray(8),
    ck: output(4, 2),
    ik: output(8, 4),
    isAuthentic(autn) {
      const sequence = xor(autn.subarray(0, SEQUENCE_BYTES), second);
      const half = Buffer.concat([sequence, autn.subarray(SEQUENCE_BYTES, 8)]);
      const first = encrypt(xor(temp, rotate(xor(Buffer.concat([half, half]), opc), 8)));
      return xor(first, opc).subarray(0, 8).equals(autn.subarray(8));
    },
  };
}
