import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ codecs: ["fr3", "fr2", "fr1"] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const [caller, callee] = [await lab.handset(alice), await lab.handset(bob)];

  await step("two phones that have only EFR", async () => {
    for (const handset of [caller, callee]) await handset.equip({ codecs: ["fr2"] });
    const call = await lab.call(alice, bob);
    for (const modem of [alice, bob])
      assert.equal((await network.bsc.waitForChannel({ modem })).codec, "fr2");
    await call.hangUp();
    await network.waitForRelease();
  });
  await step("a callee gets no codec that it lacks", async () => {
    await caller.equip({ codecs: ["fr3", "fr1"] });
    await callee.equip({ codecs: ["fr1"] });
    const call = await alice.dial(bob);
    await call.waitForState("alerting");
    await network.bsc.waitForChannel({ modem: bob, codec: "fr1" }, { timeoutMs: 5000 });
    await call.hangUp();
    await network.waitForRelease();
  });
  await step("a caller with none of the network's gets no call", async () => {
    await caller.equip({ codecs: ["hr1"] });
    await assert.rejects((await alice.dial(bob)).waitForState("active"), /disconnected/);
  });
});
