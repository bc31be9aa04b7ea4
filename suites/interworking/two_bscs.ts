import assert from "node:assert/strict";
import { test } from "gsmlab";
import { bar, orderHandover, twoSites } from "./lib/sites.ts";

export default test(async ({ lab, step }) => {
  const { here, there, alice, bob } = await twoSites(lab);

  await step("a call outlives a handover to a BSC that lacks its cipher", async () => {
    const call = await lab.call(alice, bob);
    await there.bsc.vty("configure terminal", "network", "encryption a5 3");
    await orderHandover(here, there);
    await lab.waitForMessage("Handover Failure");
    await lab.waitForMessage("Handover Required Reject");
    await lab.waitForSpeech(alice, bob);
    await there.bsc.vty("configure terminal", "network", "encryption a5 1");
    await call.hangUp();
  });
  await step("phones that move to the other BSC are paged there", async () => {
    await bar(there, false);
    await bar(here, true);
    for (const modem of [alice, bob, alice, bob])
      await lab.waitForMessage("TMSI Reallocation Complete", { modem });
    await bob.waitForSms(await alice.sendSms(bob));
    assert.equal(await here.bsc.ctrl("rate_ctr.abs.bts.0.paging:attempted"), "1");
  });
});
