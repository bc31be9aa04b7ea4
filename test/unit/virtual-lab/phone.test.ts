// A phone against a scripted cell, for what a real one does only by chance or never.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { SPECTRA } from "../../../core/virtual-link/air.ts";
import { Air } from "../../../virtual-lab/air/air.ts";
import { BlockAir } from "../../../virtual-lab/air/block-air.ts";
import { requestReference } from "../../../virtual-lab/air/common-channels.ts";
import { CHANNEL, decodeFrame, encodeFrame } from "../../../gsm/coding/gsmtap.ts";
import { decodeLapdm, encodeLapdm } from "../../../virtual-lab/phone/lapdm/frame.ts";
import { Phone } from "../../../virtual-lab/phone/phone.ts";

const ARFCN = 600;
const LAI = "09f1070017";
const SYSTEM_INFORMATION_3 = `061b0001${LAI}4900001700400000 00`;

function startCell(t) {
  t.mock.timers.enable({ apis: ["setTimeout", "setInterval"] });
  const uplink = [];
  const air = new Air(() => {});
  const blocks = new BlockAir(air, (datagram) => uplink.push(decodeFrame(datagram)));
  const phone = new Phone({ imsi: "901700000000001" }, air, () => {});
  t.after(() => phone.mobility.cutPower());
  let sequence;
  const transmit = (channel, block, frameNumber = 100) =>
    blocks.receive(
      SPECTRA.main,
      encodeFrame({ arfcn: ARFCN, timeslot: 0, subslot: 0, channel, frameNumber, block }),
    );
  const broadcast = (hex, frameNumber) => {
    const message = Buffer.from(hex.replaceAll(" ", ""), "hex");
    const block = Buffer.alloc(23, 0x2b);
    block.set([(message.length << 2) | 1, ...message]);
    transmit(CHANNEL.bcch, block, frameNumber);
  };
  const link = (control, payload, sapi = 0) =>
    transmit(
      CHANNEL.sdcch4,
      encodeLapdm({ sapi, cr: true, poll: false, more: false, control, payload }, 80),
    );
  const next = async (channel) => {
    for (let round = 0; round < 100; round++) {
      await setImmediate();
      const index = uplink.findIndex((frame) => frame.channel === channel);
      if (index >= 0) return uplink.splice(0)[index];
      t.mock.timers.tick(20);
    }
    return assert.fail(`the phone sent nothing on channel ${channel}`);
  };
  return {
    air,
    phone,
    uplink,
    broadcast,
    /** Assigns a channel, and answers the SABM with `echo` or with what it carried. */
    async admit(echo) {
      const { block, frameNumber } = await next(CHANNEL.rach);
      const reference = requestReference(block[0], frameNumber).toString(16).padStart(6, "0");
      broadcast(`063f00 200258 ${reference} 0000`);
      const { payload } = decodeLapdm((await next(CHANNEL.sdcch4)).block);
      link({ type: "UA" }, echo ?? payload);
      link({ type: "SABM" }, Buffer.of(), 3);
      sequence = { 0: 0, 3: 0 };
      await setImmediate();
    },
    async say(message, sapi = 0) {
      link({ type: "I", ns: sequence[sapi]++ % 8, nr: 0 }, message, sapi);
      await setImmediate();
    },
  };
}

test("a phone that loses contention resolution asks again, and registers", async (t) => {
  const cell = startCell(t);
  cell.broadcast(SYSTEM_INFORMATION_3);
  cell.phone.mobility.switchOn();
  await cell.admit(Buffer.from("another phone's request"));
  await cell.admit();
  await cell.say(Buffer.from(`0502${LAI}`, "hex"));
  assert.equal(cell.phone.mobility.registration.state.status, "registered");
});

test("a cell whose frame numbers start again is a new one, to be learnt anew", (t) => {
  const { air, broadcast } = startCell(t);
  broadcast(SYSTEM_INFORMATION_3, 5000);
  const [old] = air.cells;
  broadcast("0621000100", 6);
  assert.deepEqual([old.onAir, air.cells], [false, []]);
});

test("access bursts in one frame collide, and the cell hears one", (t) => {
  const { air, phone, uplink, broadcast } = startCell(t);
  t.mock.method(performance, "now", () => 0);
  broadcast(SYSTEM_INFORMATION_3);
  const [cell] = air.cells;
  for (const [accessByte, skippedSlots] of [
    [1, 3],
    [2, 3],
    [3, 4],
  ])
    cell.sendAccessBurst(accessByte, skippedSlots, phone.antenna);
  t.mock.timers.tick(200);
  assert.match(uplink.map(({ block }) => block[0]).join(), /^[12],3$/);
});

test("no message on a dedicated channel makes the phone throw", async (t) => {
  const cell = startCell(t);
  const TYPES = [
    1, 2, 4, 5, 7, 0x0f, 0x10, 0x12, 0x13, 0x18, 0x1a, 0x22, 0x25, 0x2a, 0x2b, 0x2d, 0x2e, 0x35,
  ];
  const header = fc.tuple(
    fc.constantFrom(0x03, 0x83, 0x05, 0x06, 0x09, 0x89, 0x8b),
    fc.constantFrom(...TYPES),
  );
  const body = fc.array(fc.oneof(fc.nat(6), fc.nat(255)), { maxLength: 30, size: "max" });
  const dialogues = fc.sample(fc.array(fc.tuple(header, body), { minLength: 8 }), {
    seed: 1,
    numRuns: 300,
  });
  for (const dialogue of dialogues) {
    cell.phone.mobility.cutPower();
    cell.broadcast(SYSTEM_INFORMATION_3);
    cell.phone.mobility.switchOn();
    await cell.admit();
    assert.ok(cell.phone.radio.connection.wasEstablished);
    for (const message of dialogue) await cell.say(Buffer.from(message.flat()));
  }
});
