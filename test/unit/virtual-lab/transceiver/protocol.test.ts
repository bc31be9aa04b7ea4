// The transceiver against a scripted BTS. Its datagrams are laid out here as the OsmoTRX manual has them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { Air } from "../../../../virtual-lab/air/air.ts";
import { FRAME_MS, HYPERFRAME } from "../../../../virtual-lab/air/frames.ts";
import { frequencyOfDownlink, powerDbm } from "../../../../virtual-lab/transceiver/radio.ts";
import { Transceiver } from "../../../../virtual-lab/transceiver/transceiver.ts";
import { decodeDownlink, encodeUplink } from "../../../../virtual-lab/transceiver/trxd.ts";

const BTS = { address: "127.0.3.1", port: 5801 };
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const ones = (length) => Buffer.alloc(length, 1);
const frameBytes = (frameNumber) => frameNumber.toString(16).padStart(8, "0");
const downlink = (version, frameNumber) =>
  Buffer.concat([
    hex(version === 2 ? "20 00 00 00 00 000000" : `${version}0`),
    hex(frameBytes(frameNumber) + (version === 2 ? "" : "00")),
    Buffer.alloc(148),
  ]);

function start(t) {
  t.mock.timers.enable({ apis: ["setInterval"] });
  const clock = t.mock.method(performance, "now", () => 0);
  const sent = [];
  const transceiver = new Transceiver(new Air(() => {}), (datagram, from, to) =>
    sent.push({ datagram, from, to }),
  );
  const take = (port) => sent.splice(0).filter(({ to }) => to.port === port);
  const command = (text, trx = 0) => {
    transceiver.receiveControl(trx, Buffer.from(`${text}\0`), BTS);
    return take(BTS.port)[0]?.datagram;
  };
  return {
    transceiver,
    take,
    command,
    powerOn: async () => {
      for (const text of ["TXTUNE 1874800", "POWERON", "SETSLOT 0 5", "SETSLOT 3 1"]) {
        command(`CMD ${text}`);
      }
      await setImmediate();
    },
    passFrames: (frames) => {
      const now = performance.now() + frames * FRAME_MS;
      clock.mock.mockImplementation(() => now);
      t.mock.timers.tick(frames * FRAME_MS);
    },
  };
}

test("each command is answered with its status and its parameters", (t) => {
  const { command } = start(t);
  for (const [given, expected] of [
    ["POWERON", "POWERON 1"],
    ["TXTUNE 1000", "TXTUNE 1 1000"],
    ["TXTUNE 1874800", "TXTUNE 0 1874800"],
    ["RXTUNE 1779800", "RXTUNE 0 1779800"],
    ["SETFORMAT 1", "SETFORMAT 1 1"],
    ["SETFORMAT 15", "SETFORMAT 2 15"],
    ["NOMTXPOWER", "NOMTXPOWER 0 23"],
    ["SETPOWER 10", "SETPOWER 0 10"],
    ["ADJPOWER -4", "ADJPOWER 0 6"],
    ["SETSLOT 2 1 C7/S0", "SETSLOT 0 2 1 C7/S0"],
    ["SETSLOT 8 1", "SETSLOT 1 8 1"],
    ["SETSLOT 2", "SETSLOT 1 2"],
    ["HANDOVER 2 x", "HANDOVER 1 2 x"],
    ["POWERON", "POWERON 0"],
    ["POWERON", "POWERON 0"],
    ["constructor", "ERR 1"],
    ["POWEROFF", "POWEROFF 0"],
  ]) {
    assert.equal(command(`CMD ${given}`), `RSP ${expected}\0`);
  }
  assert.equal(command("RSP POWERON 0"), undefined);
});

test("the clock runs by itself until the BTS sends, and then only while it does", async (t) => {
  const { transceiver, take, powerOn, passFrames, command } = start(t);
  const indications = () => take(5800).map(({ datagram }) => datagram);
  await powerOn();
  assert.deepEqual(indications(), ["IND CLOCK 500\0"]);
  passFrames(51.5);
  assert.deepEqual(indications(), ["IND CLOCK 551\0"]);

  transceiver.receiveData(0, downlink(2, 553));
  passFrames(1000);
  assert.deepEqual(indications(), []);
  // The BTS has stalled. It is told the true time, not that of its old frame.
  transceiver.receiveData(0, downlink(2, 554));
  assert.deepEqual(indications(), ["IND CLOCK 1551\0"]);

  command("CMD POWEROFF");
  passFrames(100);
  transceiver.receiveData(0, downlink(2, 555));
  assert.deepEqual(indications(), []);
});

for (const [version, expected] of [
  [0, []],
  [1, ["10 00000258 6e 0000 80 0000", "13 00000258 6e 0000 80 0000"]],
  [2, ["20 80 80 6e 0000 0000 00000258  03 00 80 6e 0000 0000"]],
]) {
  test(`a frame of version ${version} is answered with one, as far as it can tell of silence`, async (t) => {
    const { transceiver, take, powerOn } = start(t);
    await powerOn();
    for (const frame of [600, 600, 601]) transceiver.receiveData(0, downlink(version, frame));
    assert.deepEqual(
      take(5802).map(({ datagram }) => datagram),
      expected.map(hex),
    );
  });
}

test("a burst goes up with its level, its delay and soft bits", () => {
  const burst = {
    bits: ones(148),
    trainingSequence: 7,
    levelDbm: -75,
    delaySymbols: -1.5,
    qualityDb: 30,
  };
  const frame = { trx: 1, frameNumber: 600, slots: [{ timeslot: 4, burst }] };
  for (const [version, header] of [
    "04 00000258 4b fe80",
    "14 00000258 4b fe80 07 012c",
    "24 01 07 4b fe80 012c 00000258",
  ].entries()) {
    const expected = Buffer.concat([hex(header), Buffer.alloc(148, 254)]);
    assert.deepEqual(encodeUplink({ ...frame, version }), [expected]);
  }
});

test("a batch is read past an 8-PSK burst, and one that is cut short as far as it goes", () => {
  const batch = Buffer.concat([
    ...[hex("21 80 07 00 00 000000 00000258"), ones(148)],
    ...[hex("02 80 27 00 00 000000"), ones(444)],
    ...[hex("05 00 07 06 00 000000"), ones(148)],
  ]);
  const burst = (timeslot, attenuationDb) => ({
    frameNumber: 600,
    timeslot,
    attenuationDb,
    bits: ones(148),
  });
  assert.deepEqual(decodeDownlink(batch), [burst(1, 0), burst(5, 6)]);
  assert.deepEqual(decodeDownlink(batch.subarray(0, -1)), [burst(1, 0)]);
});

test("no datagram makes the transceiver throw or stop answering", async (t) => {
  const { transceiver, command, powerOn } = start(t);
  const names = "POWERON SETSLOT SETPOWER ADJPOWER TXTUNE HANDOVER RFMUTE SETFORMAT".split(" ");
  const words = fc.array(fc.oneof(fc.integer({ min: -2, max: 15 }), fc.integer(), fc.string()));
  const commands = fc.tuple(fc.constantFrom(...names), words).map((all) => all.flat().join(" "));
  const damaged = fc
    .tuple(fc.nat(2), fc.nat(HYPERFRAME), fc.nat(160), fc.nat(255))
    .map(([version, frame, place, octet]) =>
      downlink(version, frame).fill(octet, place % 154, (place % 154) + 1),
    );
  const datagrams = fc.oneof(
    damaged,
    fc.uint8Array({ maxLength: 400 }).map((octets) => Buffer.from(octets)),
  );
  await powerOn();
  const property = fc.property(fc.nat(1), commands, datagrams, (trx, text, datagram) => {
    assert.match(command(`CMD ${text}`, trx), /^RSP /);
    transceiver.receiveControl(trx, datagram, BTS);
    transceiver.receiveData(trx, datagram);
  });
  fc.assert(property, { seed: 14, numRuns: 2000 });
});

test("a downlink frequency names its band and channel", () => {
  for (const [khz, band, arfcn] of [
    [869_200, "GSM-850", 128],
    [935_000, "GSM-900", 0],
    [959_800, "GSM-900", 124],
    [925_200, "GSM-900", 975],
    [1_879_800, "GSM-1800", 885],
    [1_930_200, "GSM-1900", 512],
  ]) {
    assert.deepEqual(frequencyOfDownlink(khz), { band, arfcn });
  }
  for (const khz of [935_100, 960_000, 1_779_800])
    assert.equal(frequencyOfDownlink(khz), undefined);
});

test("a power control level means another power in each band, within the phone's means", () => {
  const powers = (band) => [0, 7, 15, 19, 31].map((level) => powerDbm(band, level));
  assert.deepEqual(powers("GSM-900"), [33, 29, 13, 5, 5]);
  assert.deepEqual(powers("GSM-1800"), [30, 16, 0, 0, 30]);
});
