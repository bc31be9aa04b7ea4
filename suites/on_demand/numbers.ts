import assert from "node:assert/strict";
import { test } from "gsmlab";

const DIGITS = 7;

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({
    subscribersOnDemand: true,
    config: { hlr: ["hlr", ` subscriber-create-on-demand ${DIGITS} cs`] },
  });
  const [alice, bob] = [await lab.modem(), await lab.modem()];
  assert.equal(await network.hlr.numberOf(alice), undefined);
  await network.attach(alice, bob);
  const number = await alice.msisdn();

  await step("each has a number of its own, of the configured length", async () => {
    assert.match(number, new RegExp(`^\\d{${DIGITS}}$`));
    assert.notEqual(number, await bob.msisdn());
    await network.waitForRelease();
    assert.match(await alice.ussd("*#100#"), new RegExp(` ${number}\\s*$`));
  });
  await step("they reach each other by those", async () => {
    await bob.waitForSms(await alice.sendSms(bob));
    await (await lab.call(bob, alice)).hangUp();
  });
  await step("a phone that returns keeps its number", async () => {
    await network.waitForRelease();
    await network.attach(alice);
    assert.equal(await alice.msisdn(), number);
  });
});
