// The transceiver's coders and ciphers, bit for bit against libosmocore's.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { BLOCK_BYTES } from "../../../virtual-lab/air/packet-timeslot.ts";
import { BurstCipher } from "../../../virtual-lab/transceiver/ciphers/burst-cipher.ts";
import * as modes from "../../../virtual-lab/transceiver/coding/amr-modes.ts";
import { AmrSpeech } from "../../../virtual-lab/transceiver/coding/amr.ts";
import { pack, unpack } from "../../../virtual-lab/transceiver/coding/bits.ts";
import * as full from "../../../virtual-lab/transceiver/coding/full-rate.ts";
import { HALF_RATE_SPEECH } from "../../../virtual-lab/transceiver/coding/half-rate.ts";
import * as spread from "../../../virtual-lab/transceiver/coding/interleaving.ts";
import {
  decodeRadioBlock,
  encodeRadioBlock,
} from "../../../virtual-lab/transceiver/coding/packet-data.ts";
import * as signalling from "../../../virtual-lab/transceiver/coding/signalling.ts";
import { askLibosmocore, casesOf, octetsOf } from "./libosmocore/oracle.ts";

const INDICATING = { indicatesMode: true };
const room = (interleaving) => Buffer.alloc(interleaving.bursts * spread.PAYLOAD_BITS);
const prefixed = (first, rest) => Buffer.concat([Buffer.from(first), rest]);
const signed = (signature, bytes) =>
  octetsOf(bytes).map((octets) => prefixed([signature | (octets[0] & 0x0f)], octets.subarray(1)));

const CONTROL = { encode: signalling.encodeControlBlock, decode: signalling.decodeControlBlock };
const fullRate = (bursts, payload) => ["gsm0503_tch_fr_encode", bursts, payload, payload.length, 1];
const halfRate = (bursts, payload) => ["gsm0503_tch_hr_encode", bursts, payload, payload.length];
const control = (interleaving, theirs) => ({
  codec: CONTROL,
  payloads: octetsOf(23),
  interleaving,
  theirs,
});
const speech = (codec, payloads, interleaving, theirs) => ({
  codec,
  payloads,
  interleaving,
  theirs,
});

function amr(rate, frameType) {
  const isFull = rate === "full";
  const { speechBits } = (isFull ? modes.FULL_RATE_MODES : modes.HALF_RATE_MODES)[frameType];
  // Four modes up to this one, so that each in-band word has its turn.
  const set = [3, 2, 1, 0].map((below) => frameType - below).filter((type) => type >= 0);
  const payloads = octetsOf(Math.ceil(speechBits / 8)).map((octets) => {
    const bits = unpack(octets, "highest-first").subarray(0, speechBits);
    return prefixed([0xf0, (frameType << 3) | 4], pack(bits, "highest-first"));
  });
  const theirs = (bursts, payload) => [
    `gsm0503_tch_${isFull ? "afs" : "ahs"}_encode`,
    ...[bursts, payload.subarray(2), payload.length - 2, 0],
    ...[Buffer.from(set), set.length, set.length - 1, 0],
  ];
  const interleaving = isFull ? spread.FULL_RATE : spread.HALF_RATE;
  return [
    `${rate}-rate AMR of frame type ${frameType}`,
    speech(new AmrSpeech(rate, set), payloads, interleaving, theirs),
  ];
}

const CHANNELS = Object.entries({
  "a control block": control(spread.RECTANGULAR, (...all) => ["gsm0503_xcch_encode", ...all]),
  "FACCH/F": control(spread.FULL_RATE, fullRate),
  "FACCH/H": control(spread.HALF_RATE_FACCH, halfRate),
  FR: speech(full.FULL_RATE_SPEECH, signed(0xd0, 33), spread.FULL_RATE, fullRate),
  EFR: speech(full.ENHANCED_FULL_RATE_SPEECH, signed(0xc0, 31), spread.FULL_RATE, fullRate),
  HR: speech(
    HALF_RATE_SPEECH,
    octetsOf(14).map((octets) => prefixed([0], octets)),
    spread.HALF_RATE,
    halfRate,
  ),
}).concat(
  modes.FULL_RATE_MODES.map((_, frameType) => amr("full", frameType)),
  modes.HALF_RATE_MODES.map((_, frameType) => amr("half", frameType)),
);

for (const [name, { codec, payloads, interleaving, theirs }] of CHANNELS) {
  const isSignalling = codec === CONTROL;
  const cases = casesOf({ payload: payloads, wrongBit: fc.nat(150), noise: octetsOf(57) });

  test(`${name} makes the bursts that libosmocore makes, and is read from them`, () => {
    const answers = askLibosmocore(cases, ({ payload }) => theirs(room(interleaving), payload));
    for (const [{ payload }, [status, bursts]] of answers) {
      const ours = room(interleaving);
      interleaving.spread(codec.encode(payload, INDICATING), isSignalling, ours);
      assert.deepEqual([status, ours], [0, bursts]);
      assert.equal(interleaving.isStolen(bursts), isSignalling);
      assert.deepEqual(codec.decode(interleaving.collect(bursts), INDICATING), payload);
    }
  });

  test(`${name} survives a wrong bit, and is not found in noise`, () => {
    let found = 0;
    for (const { payload, wrongBit, noise } of cases) {
      const coded = codec.encode(payload, INDICATING);
      coded[8 + wrongBit] ^= 1;
      assert.deepEqual(codec.decode(coded, INDICATING), payload);
      if (codec.decode(unpack(noise, "lowest-first").subarray(0, coded.length), INDICATING))
        found++;
    }
    // Where the code is weak, only six parity bits tell noise from speech.
    assert.ok(found <= (name.includes("AMR") ? cases.length / 20 : 0), `${found} frames in noise`);
  });

  if (isSignalling) continue;
  test(`${name} takes a spoilt frame for a bad one, and refuses a payload of another size`, () => {
    for (const { payload } of cases) {
      const spoilt = codec.encode(payload, { ...INDICATING, spoilt: true });
      assert.equal(codec.decode(spoilt, INDICATING), undefined);
      assert.equal(codec.encode(payload.subarray(0, -1), INDICATING), undefined);
    }
  });
}

test("an access burst is libosmocore's", () => {
  const cases = casesOf({ byte: fc.nat(255), bsic: fc.nat(63) });
  const toCall = ({ byte, bsic }) => ["gsm0503_rach_ext_encode", Buffer.alloc(36), byte, bsic, 0];
  for (const [{ byte, bsic }, [, burst]] of askLibosmocore(cases, toCall)) {
    assert.deepEqual(Buffer.from(signalling.encodeAccess(byte, bsic)), burst);
  }
});

test("the BSIC is read from libosmocore's synchronisation burst", () => {
  const toCall = ({ information }) => ["gsm0503_sch_encode", Buffer.alloc(78), information];
  const answers = askLibosmocore(casesOf({ information: octetsOf(4) }), toCall);
  for (const [{ information }, [, burst]] of answers) {
    assert.equal(signalling.decodeBsic(burst), information[0] >> 2);
  }
});

for (const algorithm of [1, 3]) {
  test(`A5/${algorithm} gives libosmocore's stream in each direction, and spares the flags`, () => {
    const cases = casesOf({ kc: octetsOf(8), frame: fc.nat(26 * 51 * 2048 - 1) });
    const toCall = ({ kc, frame }) => [
      ...["osmo_a5", algorithm, kc, frame],
      ...[Buffer.alloc(114), Buffer.alloc(114)],
    ];
    for (const [{ kc, frame }, answer] of askLibosmocore(cases, toCall)) {
      const cipher = new BurstCipher(algorithm, kc);
      for (const [direction, stream] of Object.entries({
        downlink: answer[4],
        uplink: answer[5],
      })) {
        const payload = Buffer.alloc(spread.PAYLOAD_BITS);
        cipher.apply(payload, frame, direction);
        assert.deepEqual([...payload], [...stream.subarray(0, 57), 0, 0, ...stream.subarray(57)]);
      }
    }
  });
}

for (const [scheme, bytes] of BLOCK_BYTES.entries()) {
  test(`CS-${scheme + 1} is coded as libosmocore codes it, and is read back`, () => {
    // What is left of the last octet is spare.
    const used = [8, 7, 3, 7][scheme];
    const block = octetsOf(bytes).map((octets) =>
      octets.fill(octets.at(-1) % 2 ** used, bytes - 1),
    );
    const theirs = (each) => ["gsm0503_pdtch_encode", room(spread.RECTANGULAR), each.block, bytes];
    for (const [each, [, payloads]] of askLibosmocore(casesOf({ block }), theirs)) {
      assert.deepEqual(Buffer.from(encodeRadioBlock(each.block)), payloads);
      assert.deepEqual(decodeRadioBlock(payloads), each.block);
    }
  });
}
