import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob, carol] = await network.attach(lab.modem(), lab.modem(), lab.modem());
  await lab.call(alice, bob);

  await step("a third hears that the callee is busy", async () => {
    await assert.rejects((await carol.dial(bob)).waitForState("active"), /user busy/);
  });
  await step("the call goes on", () => lab.waitForSpeech(alice, bob));
});
