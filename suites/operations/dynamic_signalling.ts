import assert from "node:assert/strict";
import { test } from "gsmlab";
import { channel } from "./lib/console.ts";

const DYNAMIC = 7;

// With no other SDCCH left, a dynamic timeslot becomes an SDCCH/8.
export default test(async ({ lab }) => {
  const bts = await lab.bts();
  await bts.setTimeslot(0, 1, "TCH/F");
  await bts.setTimeslot(0, DYNAMIC, "TCH/F_TCH/H_PDCH");
  const network = await lab.startNetwork({ bts: [bts] });
  const setSdcch4 = async (state: string): Promise<void> => {
    for (const subslot of [0, 1, 2, 3]) await network.bsc.vty(`${channel(0, subslot)} ${state}`);
  };
  await setSdcch4("borken");

  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await bob.waitForSms(await alice.sendSms(bob));
  // TS 44.018 §10.5.2.5: 01 and the subchannel, then the timeslot.
  const assigned = (await lab.messages("RR Immediate Assignment")).map(
    ({ elements }) => (elements.description?.[0] ?? 0) & 0b11000111,
  );
  assert.deepEqual(new Set(assigned), new Set([0b01000000 | DYNAMIC]));
  await setSdcch4("unused");
});
