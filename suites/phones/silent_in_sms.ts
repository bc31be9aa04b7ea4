import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const handset = await lab.handset(bob);

  await step("a phone that does not answer an SMS gets it later, once", async () => {
    await handset.fallSilentAt("SMS Deliver");
    const sms = await alice.sendSms(bob);
    await lab.waitForMessage("SMS Deliver", { modem: bob });
    await network.waitForRelease({ timeoutMs: 90_000 });
    await network.attach(bob);
    await bob.waitForSms(sms);
    assert.equal((await bob.receivedSms()).length, 1);
  });
});
