import assert from "node:assert/strict";
import { test } from "gsmlab";
import { orderHandover, twoSites } from "./lib/sites.ts";

export default test(async ({ lab, step }) => {
  const { here, there, alice, bob } = await twoSites(lab, { relayed: true });
  const call = await lab.call(alice, bob);

  for (const [name, from, to] of [
    ["to the other BSC", here, there],
    ["back", there, here],
  ] as const) {
    await step(`a call moves ${name}, with its speech and its cipher`, async () => {
      await orderHandover(from, to);
      await lab.waitForMessage("BSSMAP Handover Complete", { timeoutMs: 10_000 });
      await lab.waitForSpeech(alice, bob);
      assert.equal((await to.bsc.waitForChannel({ codec: "fr1" })).cipher, "a5_1");
    });
  }
  await step("it carries an SMS there, and ends", async () => {
    await orderHandover(here, there);
    await lab.waitForMessage("BSSMAP Handover Complete", { timeoutMs: 10_000 });
    await bob.waitForSms(await alice.sendSms(bob));
    await alice.waitForSms(await bob.sendSms(alice));
    await call.hangUp();
  });
});
