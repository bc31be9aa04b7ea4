import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attached } from "./lib/scene.ts";

export default test(async (context) => {
  const { lab, measure, kpi } = context;
  const { network, alice, bob, radio } = await attached(context);
  // The MSC waits 5 s for a paged phone's first answer, and osmo-bts 1.9 takes 2.6 s to repeat a block.
  await network.msc.vty("configure terminal", "msc", "timer geran X1 60");
  const radios = { sender: radio, recipient: await lab.radio(bob) };
  for (const each of Object.values(radios)) await each.setLoss(0.25);

  await measure("sms_latency", async () => bob.waitForSms(await alice.sendSms(bob)));
  for (const [role, each] of Object.entries(radios)) {
    const lost = await each.lostBlocks();
    kpi(`${role}_lost_blocks`, lost);
    assert.ok(lost > 0, `the ${role} lost no block`);
  }
  assert.equal((await bob.receivedSms()).length, 1);
});
