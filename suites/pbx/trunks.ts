import assert from "node:assert/strict";
import { test } from "gsmlab";
import { CAUSE, withPbx } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { network, pbx, alice, bob } = await withPbx(lab);
  const trunk = await pbx.trunk({ number: "4930123456" });

  await step("a phone calls a trunk, and they hear each other", async () => {
    await alice.dial(`+${trunk.number}`);
    await lab.waitForSpeech(alice, trunk);
    assert.equal(await trunk.remoteNumber(), await alice.msisdn());
  });
  await step("the trunk hangs up with a cause of its own", async () => {
    await trunk.hangUp(CAUSE.rejected);
    assert.equal((await lab.waitForMessage("Disconnect", { modem: alice })).cause, CAUSE.rejected);
    await network.waitForRelease();
  });
  await step("the trunk calls in", async () => {
    await trunk.dial(bob);
    const call = await bob.waitForCall({ from: trunk.number });
    await call.answer();
    await lab.waitForSpeech(bob, trunk);
    await call.hangUp();
    assert.equal(await trunk.waitForHangUp(), CAUSE.normal);
  });
  await step("one trunk is busy, and another rings out", async () => {
    const busy = await alice.dial((await pbx.trunk({ whenCalled: "busy" })).number);
    await assert.rejects(busy.waitForState("active"), /user busy/);
    const ringing = await alice.dial((await pbx.trunk({ whenCalled: "ring-out" })).number);
    await ringing.waitForState("alerting");
    await assert.rejects(ringing.waitForState("active"), /no answer/);
  });
  await step("a call to a number that the MSC does not know is refused", async () => {
    await trunk.dial(await lab.msisdn());
    assert.equal(await trunk.waitForHangUp(), CAUSE.notResponding);
  });
});
