import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Hearing } from "../../../core/virtual-link/speech/hearing.ts";
import {
  AMR_FORMATS,
  decodeSpeech,
  encodeSpeech,
  SPEECH_FORMATS,
} from "../../../core/virtual-link/speech/frames.ts";

const format = fc.constantFrom(...Object.values(SPEECH_FORMATS), ...AMR_FORMATS.values());
const utterance = fc.record(
  { imsi: fc.stringMatching(/^\d{6,15}$/), number: fc.nat(65_535) },
  { noNullPrototype: true },
);

test("a frame tells its speaker and its number", () => {
  fc.assert(
    fc.property(format, utterance, (form, said) => {
      assert.deepEqual(decodeSpeech(form, encodeSpeech(form, said)), said);
    }),
    { seed: 1 },
  );
});

test("any flipped bit of the speech is damage", () => {
  fc.assert(
    fc.property(format, utterance, fc.nat(), (form, said, place) => {
      const frame = encodeSpeech(form, said);
      const bit = 8 * form.envelope.length + (place % (8 * form.header.length + form.bits));
      frame[bit >> 3] ^= 0x80 >> (bit & 7);
      assert.equal(decodeSpeech(form, frame), "damaged");
    }),
    { seed: 2, numRuns: 500 },
  );
});

test("order is judged across the point where the numbers come round", () => {
  const hearing = new Hearing();
  for (const number of [65_534, 0, 65_535, 1, 1, 3]) hearing.add({ imsi: "1", number });
  assert.deepEqual([hearing.misordered, hearing.repeated], [1, 1]);
  assert.equal(hearing.count("1", 65_535, 65_540), 4);
});

test("damage is counted from the first whole frame of a range", () => {
  const hearing = new Hearing();
  for (const number of [1, "damaged", 5, "damaged", 7]) {
    hearing.add(number === "damaged" ? number : { imsi: "1", number });
  }
  assert.deepEqual(
    [0, 4, 6, 8].map((first) => hearing.damagedSince("1", first)),
    [2, 1, 0, undefined],
  );
});
