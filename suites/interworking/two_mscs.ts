import { test } from "gsmlab";
import { bar, orderHandover, twoSites } from "./lib/sites.ts";

export default test(async ({ lab, step }) => {
  const { here, there, alice, bob } = await twoSites(lab, { mscs: 2 });

  await step("a call outlives a handover that the other MSC's BSC refuses", async () => {
    const call = await lab.call(alice, bob);
    await there.bsc.vty("configure terminal", "network", "encryption a5 3");
    await orderHandover(here, there);
    await lab.waitForMessage("Handover Failure");
    await lab.waitForMessage("Handover Required Reject");
    await lab.waitForSpeech(alice, bob);
    await there.bsc.vty("configure terminal", "network", "encryption a5 1");
    await call.hangUp();
  });
  await step("phones that move to the other MSC are served there", async () => {
    await bar(there, false);
    await bar(here, true);
    for (const modem of [alice, bob]) await there.msc.waitForAttach(modem);
    await bob.waitForSms(await alice.sendSms(bob));
  });
});
