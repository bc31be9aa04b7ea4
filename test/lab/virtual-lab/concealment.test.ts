import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import * as speech from "../../../core/virtual-link/speech/frames.ts";
import { askLibosmocore, casesOf } from "./libosmocore/oracle.ts";

const { fr } = speech.SPEECH_FORMATS;

test("what libosmocore puts in place of a lost frame is no damage, unless a bit of it flips", () => {
  const cases = casesOf({ number: fc.nat(65_535), bit: fc.integer({ min: 230, max: 263 }) });
  // Its state: whether a frame has been lost already, and the last good one.
  const toCall = ({ number }) => {
    const good = speech.encodeSpeech(fr, { imsi: "901700000000001", number });
    return ["osmo_ecu_fr_conceal", Buffer.concat([Buffer.of(1), good]), Buffer.alloc(33)];
  };
  for (const [{ bit }, [, , concealed]] of askLibosmocore(cases, toCall)) {
    assert.equal(speech.decodeSpeech(fr, concealed), "blank");
    concealed[bit >> 3] ^= 0x80 >> (bit & 7);
    assert.equal(speech.decodeSpeech(fr, concealed), "damaged");
  }
});
