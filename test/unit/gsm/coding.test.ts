import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import smpp from "smpp";
import { decodeFrame, encodeFrame } from "../../../gsm/coding/gsmtap.ts";
import { toUnicode } from "../../../gsm/coding/default-alphabet.ts";
import {
  decodeLocationArea,
  decodeNumber,
  digitIdentity,
  encodeNumber,
  IDENTITY,
} from "../../../gsm/coding/identities.ts";
import { packSeptets, unpackSeptets } from "../../../gsm/coding/septets.ts";

const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), { seed: 1 });

test("an IMSI is coded with its type and parity in the first byte", () => {
  assert.equal(digitIdentity(IDENTITY.imsi, "901700000000001").toString("hex"), "9910070000000010");
  assert.equal(digitIdentity(IDENTITY.imsi, "123456").toString("hex"), "113254f6");
});

test("a location area has an MNC of two digits or three", () => {
  assert.deepEqual(decodeLocationArea(Buffer.from("09f1070017", "hex")), {
    plmn: "90170",
    lac: 23,
  });
  assert.deepEqual(decodeLocationArea(Buffer.from("130062fffe", "hex")), {
    plmn: "310260",
    lac: 65534,
  });
});

test("a number survives its coding", () => {
  holds(
    fc.stringMatching(/^\+?[\d*#]{1,20}$/),
    (number) => decodeNumber(encodeNumber(number)) === number,
  );
});

test("septets are packed as in TS 23.038, and survive it at every length", () => {
  assert.equal(packSeptets("*#100#").toString("hex"), "aa510c061b01");
  holds(
    fc.stringMatching(/^[ -~]{0,182}$/, { size: "max" }),
    (text) => unpackSeptets(packSeptets(text)) === text,
  );
});

test("a GSMTAP frame survives its coding", () => {
  const frames = fc.record({
    uplink: fc.boolean(),
    arfcn: fc.nat(1023),
    timeslot: fc.nat(7),
    subslot: fc.nat(7),
    channel: fc.nat(255),
    frameNumber: fc.nat(2_715_647),
    block: fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes)),
  });
  holds(frames, (frame) => assert.deepEqual(decodeFrame(encodeFrame(frame)), { ...frame }));
});

test("the default alphabet reads as another implementation reads it", () => {
  const codes = Array.from({ length: 128 }, (_, code) => code).filter((code) => code !== 0x1b);
  const extended = Array.from("\x14()/<=>@e", (code) => `\x1b${code}`);
  for (const text of [String.fromCharCode(...codes), ...extended]) {
    assert.equal(toUnicode(text), smpp.encodings.ASCII.decode(Buffer.from(text, "latin1")));
  }
});
