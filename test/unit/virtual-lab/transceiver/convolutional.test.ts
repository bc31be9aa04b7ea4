import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import * as coding from "../../../../virtual-lab/transceiver/coding/convolutional.ts";

const { ConvolutionalCode, G0, G1, G2, G3 } = coding;
const BITS = 60;
const CODES = [
  { generators: [G0, G1] },
  { generators: [G0, G1], feedback: G0, punctured: [20, 21, 61] },
  { generators: [G1, G2, G3], feedback: G3, punctured: [0, 40, 80] },
].map((spec) => new ConvolutionalCode({ inputBits: BITS, ...spec }));

test("a block is decoded to its input, whole or with one wrong bit anywhere", () => {
  const bits = fc.uint8Array({ minLength: BITS, maxLength: BITS, max: 1 });
  const holds = (code, input, at) => {
    const coded = code.encode(input);
    assert.deepEqual(code.decode(coded), input);
    coded[at % coded.length] ^= 1;
    assert.deepEqual(code.decode(coded), input);
  };
  fc.assert(fc.property(fc.constantFrom(...CODES), bits, fc.nat(), holds), {
    seed: 1,
    numRuns: 600,
  });
});
