// A5/3: KASUMI in the output feedback mode of KGCORE (TS 55.216 §3, §4).
import { type Bits, unpack } from "../coding/bits.ts";
import { type Block, kasumi } from "./kasumi.ts";

const KEY_MODIFIER = 0x55;
/** The constant CA, where it lies in the right half of the first block. */
const GSM = 0x0f << 16;
const BLOCKS = 4;

/** Gives the 228 bits of the frame with this COUNT. */
export function a53(kc: Buffer): (count: number) => Bits {
  const key = Buffer.concat([kc, kc]);
  const prepare = kasumi(Buffer.from(key.map((octet) => octet ^ KEY_MODIFIER)));
  const encrypt = kasumi(key);
  const stream = Buffer.alloc(8 * BLOCKS);
  return (count) => {
    const [left, right] = prepare([count, GSM]);
    let block: Block = [0, 0];
    for (let n = 0; n < BLOCKS; n++) {
      block = encrypt([left ^ block[0], right ^ n ^ block[1]]);
      stream.writeInt32BE(block[0], 8 * n);
      stream.writeInt32BE(block[1], 8 * n + 4);
    }
    return unpack(stream, "highest-first");
  };
}
