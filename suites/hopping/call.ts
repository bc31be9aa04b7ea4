import assert from "node:assert/strict";
import { test } from "gsmlab";
import { hoppingIn } from "./lib/sequence.ts";

const HSN = 37;

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  await bts.setHopping(HSN);
  // The CCCH's own SDCCH cannot hop. The two calls then share a timeslot, at different offsets.
  await bts.setTimeslot(0, 0, "CCCH");
  for (const trx of [0, 1, 2]) {
    for (const timeslot of [3, 4, 5, 6, 7]) await bts.setTimeslot(trx, timeslot, "PDCH");
    if (trx > 0) for (const timeslot of [0, 1]) await bts.setTimeslot(trx, timeslot, "PDCH");
  }
  const network = await lab.startNetwork({ bts: [bts], authentication: true, encryption: "a5_1" });
  const [alice, bob] = await step("phones attach on an SDCCH that hops", () =>
    network.attach(lab.modem(), lab.modem()),
  );

  await step("a call has speech, and carries an SMS", async () => {
    await lab.call(alice, bob);
    await bob.waitForSms(await alice.sendSms(bob));
  });
  await step("each assignment had the sequence, and all three carriers", async () => {
    for (const name of ["RR Immediate Assignment", "RR Assignment Command"] as const) {
      const told = (await lab.messages(name)).map(hoppingIn);
      assert.ok(told.length >= 2);
      for (const each of told)
        assert.deepEqual(each, { hsn: HSN, mobileAllocation: [0b111] }, name);
    }
  });
});
