import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  for (const timeslot of [6, 7]) await bts.setTimeslot(0, timeslot, "TCH/H");
  const network = await lab.startNetwork({ bts: [bts], codecs: ["fr3", "fr2", "fr1", "hr3"] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const [caller, callee] = [await lab.handset(alice), await lab.handset(bob)];

  for (const codec of ["fr2", "hr3"] as const) {
    await step(`two phones that have only ${codec}`, async () => {
      for (const handset of [caller, callee]) await handset.equip({ codecs: [codec] });
      const call = await lab.call(alice, bob);
      for (const modem of [alice, bob])
        assert.equal((await network.bsc.waitForChannel({ modem })).codec, codec);
      await call.hangUp();
      await network.waitForRelease();
    });
  }
  await step("a callee gets no codec that it lacks", async () => {
    await caller.equip({ codecs: ["fr3", "fr1"] });
    await callee.equip({ codecs: ["fr1"] });
    const call = await alice.dial(bob);
    await call.waitForState("alerting");
    await network.bsc.waitForChannel({ modem: bob, codec: "fr1" });
    await call.hangUp();
    await network.waitForRelease();
  });
  await step("a caller with none of the network's gets no call", async () => {
    await caller.equip({ codecs: ["hr1"] });
    await assert.rejects((await alice.dial(bob)).waitForState("active"), /disconnected/);
  });
});
