import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { SPECTRA } from "../../../core/virtual-link/air.ts";
import { Antenna } from "../../../virtual-lab/air/antenna.ts";
import { decodeLapdm, encodeLapdm } from "../../../virtual-lab/phone/lapdm/frame.ts";
import { Outbox } from "../../../virtual-lab/phone/lapdm/outbox.ts";
import { measurementReport } from "../../../virtual-lab/phone/rr/measurements.ts";
import { range } from "../../support/core.ts";

function antennaWith(conditions) {
  const antenna = new Antenna();
  antenna.change(conditions);
  return antenna;
}

test("a phone loses just its share of each stream, evenly spread", () => {
  const property = fc.property(fc.nat(100), (percent) => {
    const antenna = antennaWith({ loss: percent / 100 });
    const fates = range(100, () => {
      antenna.loses("uplink speech");
      return antenna.loses("uplink signalling") ? "x" : ".";
    }).join("");
    assert.equal(fates.replaceAll(".", "").length, percent);
    if (percent <= 50) assert.doesNotMatch(fates, /xx/);
  });
  fc.assert(property, { seed: 14 });
});

test("a level is for one carrier of one band, and falls with the station's power", () => {
  const antenna = antennaWith({ levels: [{ band: "GSM-1900", arfcn: 600, dbm: -105 }] });
  const named = { spectrum: SPECTRA.pcs, arfcn: 600, attenuationDb: 0 };
  assert.equal(antenna.levelOf(named), -105);
  assert.equal(antenna.levelOf({ ...named, spectrum: SPECTRA.main }), -60);
  assert.deepEqual([antenna.hears(named, 5), antenna.hears(named, 6)], [true, false]);
});

test("a measurement report has the six strongest neighbours, strongest first", () => {
  const neighbours = range(7, (place) => ({ place, bsic: 63, dbm: -100 + 10 * place }));
  const report = measurementReport({ servingDbm: -70, loss: 0, listVersion: 1, neighbours });
  const bits = Array.from(report.subarray(2), (octet) => octet.toString(2).padStart(8, "0")).join(
    "",
  );
  const field = (start, length) => parseInt(bits.slice(start, start + length), 2);
  assert.deepEqual([field(0, 1), field(2, 6), field(10, 6), field(23, 3)], [1, 40, 40, 6]);
  assert.deepEqual(
    range(6, (n) => [field(26 + 17 * n, 6), field(32 + 17 * n, 5), field(37 + 17 * n, 6)].join()),
    ["63,6,63", "60,5,63", "50,4,63", "40,3,63", "30,2,63", "20,1,63"],
  );
});

test("a waiting acknowledgement gives way to a frame that has it, but an answer to a poll stays", () => {
  const frame = (control, changes) =>
    encodeLapdm(
      { sapi: 0, cr: true, poll: false, more: false, payload: Buffer.of(), control, ...changes },
      23,
    );
  const outbox = new Outbox();
  const information = frame({ type: "I", ns: 0, nr: 2 });
  for (const block of [
    frame({ type: "RR", nr: 1 }, { poll: true }),
    frame({ type: "RR", nr: 5 }, { sapi: 3 }),
    frame({ type: "RR", nr: 2 }),
    information,
    information,
  ]) {
    outbox.add(block);
  }
  const sent = range(4, () => outbox.take()).map((block) => block && decodeLapdm(block).control);
  assert.deepEqual(sent, [
    { type: "RR", nr: 1 },
    { type: "RR", nr: 5 },
    { type: "I", ns: 0, nr: 2 },
    undefined,
  ]);
});
