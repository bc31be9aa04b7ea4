import assert from "node:assert/strict";
import { test } from "gsmlab";

const NUMBER = "4242";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());

  await step("a number that changes in the HLR reaches the phone that is attached", async () => {
    await network.addSubscriber(bob, { msisdn: NUMBER });
    assert.match(await bob.ussd("*#100#"), new RegExp(NUMBER));
    await bob.waitForSms(await alice.sendSms(NUMBER));
    await lab.call(alice, bob);
  });
});
