import { test } from "gsmlab";
import { orderHandover, twoSites } from "./lib/sites.ts";

export default test(async ({ lab, step }) => {
  const { here, there, alice, bob } = await twoSites(lab, { relayed: true });
  const handsets = [await lab.handset(alice), await lab.handset(bob)];
  const call = await lab.call(alice, bob);

  await step("a phone that refuses to move to the other BSC keeps its call", async () => {
    for (const handset of handsets) await handset.refuse("handover");
    await orderHandover(here, there);
    await lab.waitForMessage("Handover Failure");
    await lab.waitForSpeech(alice, bob);
  });
  await step("one that never arrives there loses it", async () => {
    for (const handset of handsets) await handset.fallSilentAt("RR Handover Command");
    await orderHandover(here, there);
    await call.waitForState("disconnected", { timeoutMs: 40_000 });
  });
});
