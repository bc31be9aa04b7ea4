import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob, carol] = await network.attach(lab.modem(), lab.modem(), lab.modem());
  await (await lab.handset(bob)).equip({ callWaiting: true });
  await lab.call(alice, bob);

  await step("a second call waits, and is turned down", async () => {
    const second = await carol.dial(bob);
    const waiting = await bob.waitForCall({ from: carol, state: "waiting" });
    await second.waitForState("alerting");
    await waiting.hangUp();
    await assert.rejects(second.waitForState("active"), /user busy/);
  });
  await step("the first goes on", () => lab.waitForSpeech(alice, bob));
});
