import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attach, cellOf, orderHandover, siteOf, start } from "./lib/sites.ts";

export default test(async ({ lab, step }) => {
  const [hlr, stp, mgw] = [await lab.hlr(), await lab.stp(), await lab.mgw()];
  const msc = await lab.msc({ hlr, mgw, stp });
  const [here, there] = [await siteOf(lab, msc), await siteOf(lab, msc)];
  for (const element of [msc, here.bsc, there.bsc]) await element.setEncryption("a5_1");
  await msc.setAuthentication(true);
  for (const site of [here, there])
    await msc.addConfig("msc", ` neighbor a ${await cellOf(site)} ran-pc ${site.bsc.pointCode}`);
  await start([hlr, stp, mgw, msc], here, there);
  const [alice, bob] = [await lab.modem(), await lab.modem()];
  await attach(msc, hlr, [alice, bob]);
  await lab.call(alice, bob);
  const handsets = [await lab.handset(alice), await lab.handset(bob)];

  await step("a call outlives a handover that its phone refuses", async () => {
    for (const handset of handsets) await handset.refuse("handover");
    await orderHandover(here, there);
    await lab.waitForMessage("Handover Failure");
    await lab.waitForMessage("Handover Request");
    await lab.waitForSpeech(alice, bob);
    for (const handset of handsets) await handset.refuse();
  });
  for (const [name, from, to] of [
    ["there", here, there],
    ["back", there, here],
  ] as const) {
    await step(`it moves ${name}, with its speech and its cipher`, async () => {
      await orderHandover(from, to);
      await lab.waitForMessage("BSSMAP Handover Complete");
      await lab.waitForSpeech(alice, bob);
      assert.equal((await to.bsc.waitForChannel({ codec: "fr1" })).cipher, "a5_1");
    });
  }
});
