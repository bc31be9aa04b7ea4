import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { decodeFrequencyList } from "../../../gsm/capture/frequency-list.ts";
import { askLibosmocore, casesOf, octetsOf } from "./libosmocore/oracle.ts";

/** The bits of the first octet that name each format, and the bits that it leaves free. */
const FORMATS = {
  "bit map 0": [0x00, 0x0f],
  "1024 range": [0x80, 0x07],
  "512 range": [0x88, 0x01],
  "256 range": [0x8a, 0x01],
  "128 range": [0x8c, 0x01],
  "variable bit map": [0x8e, 0x01],
};

for (const [format, [named, free]] of Object.entries(FORMATS)) {
  test(`a frequency list of the format ${format} is read as libosmocore reads it`, () => {
    const cases = casesOf({ octets: octetsOf(16), length: fc.integer({ min: 2, max: 16 }) }).map(
      ({ octets, length }) => octets.fill(named | (octets[0] & free), 0, 1).fill(0, length),
    );
    const toCall = (list) => ["gsm48_decode_freq_list", Buffer.alloc(1024), list, 16, 0xce, 1];
    for (const [list, [, marks]] of askLibosmocore(cases, toCall)) {
      const theirs = [...marks.keys()].filter((arfcn) => marks[arfcn]);
      const ours = decodeFrequencyList(list).sort((a, b) => a - b);
      assert.deepEqual(ours, theirs, list.toString("hex"));
    }
  });
}
