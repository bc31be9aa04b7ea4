import assert from "node:assert/strict";
import { test } from "gsmlab";
import { CAUSE, digitsOf, withPbx } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { network, alice, bob } = await withPbx(lab);
  const call = await step("two phones talk through the PBX", () => lab.call(alice, bob));

  await step("the MSC has told it both numbers, and its gateway's port", async () => {
    const { elements } = await lab.waitForMessage("MNCC_SETUP_IND", { modem: alice });
    assert.deepEqual(
      [digitsOf(elements.callingNumber), digitsOf(elements.calledNumber)],
      [await alice.msisdn(), await bob.msisdn()],
    );
    const offers = (await lab.messages("MNCC_RTP_CREATE")).filter(
      ({ from }) => from.role === "MSC",
    );
    const addresses = offers.map((offer) => offer.elements.localAddress?.join("."));
    assert.deepEqual(new Set(addresses), new Set([network.mscMgw.address]));
  });
  await step("the caller's cause reaches the callee", async () => {
    await call.hangUp();
    assert.equal((await lab.waitForMessage("MNCC_DISC_IND")).cause, CAUSE.normal);
    assert.equal((await lab.waitForMessage("Disconnect", { modem: bob })).cause, CAUSE.normal);
    await network.waitForRelease();
  });
  await step("a callee's refusal reaches the caller", async () => {
    const second = await bob.dial(alice);
    await second.waitForState("alerting");
    await (await alice.waitForCall({ from: bob })).hangUp();
    await assert.rejects(second.waitForState("active"), /user busy/);
  });
});
