import assert from "node:assert/strict";
import { test } from "gsmlab";
import { configure } from "./lib/cells.ts";

export default test(async ({ lab, step }) => {
  const [first, second] = [await lab.bts(), await lab.bts()];
  await second.addConfig("cell barred 1");
  const network = await lab.startNetwork({ bts: [first, second], authentication: true });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await network.waitForRelease();

  await step("phones whose cell is barred register in the other area", async () => {
    await configure(network, second, "cell barred 0");
    await configure(network, first, "cell barred 1");
    for (const modem of [alice, bob, alice, bob])
      await lab.waitForMessage("Location Updating Accept", { modem });
    await network.waitForRelease();
    assert.equal((await alice.registration()).lac, (await second.describe()).lac);
  });
  await step("they are paged there, and only there", async () => {
    await bob.waitForSms(await alice.sendSms(bob));
    assert.equal(await network.bsc.ctrl("rate_ctr.abs.bts.0.paging:attempted"), "0");
    assert.equal(await network.bsc.ctrl("rate_ctr.abs.bts.1.paging:responded"), "1");
  });
});
