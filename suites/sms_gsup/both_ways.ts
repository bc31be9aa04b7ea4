import assert from "node:assert/strict";
import { test } from "gsmlab";
import { international, KIND } from "./lib/addresses.ts";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const centre = await lab.smsCentre(network.msc);

  await step("the MSC forwards an SMS with its sender's number", async () => {
    const sms = await alice.sendSms("4912345", "To the outside");
    const submitted = (await lab.waitForMessage("SMS Submit", { modem: alice })).elements;
    const { elements } = await lab.waitForMessage("MO Forward SM Request", { modem: alice });
    assert.deepEqual(
      elements.originator,
      [KIND.msisdn, ...international(await alice.msisdn())],
      "SM-RP-OA",
    );
    assert.deepEqual(
      elements.destination,
      [KIND.centre, ...(submitted.destination ?? [])],
      "SM-RP-DA",
    );
    assert.deepEqual([elements.reference, elements.tpdu], [submitted.reference, submitted.tpdu]);
    await centre.waitForSms(sms);
  });
  await step("it delivers one with the centre's address", async () => {
    await bob.waitForSms(await centre.sendSms(bob, "From the outside", { from: "+4912345" }));
    const sent = (await lab.waitForMessage("MT Forward SM Request", { modem: bob })).elements;
    const { elements } = await lab.waitForMessage("SMS Deliver", { modem: bob });
    assert.deepEqual(elements.originator, international(centre.number), "RP-OA");
    assert.deepEqual([elements.destination, elements.tpdu], [[], sent.tpdu]);
  });
  await step("the parts of a long one need one paging", async () => {
    await network.waitForRelease();
    const before = (await lab.messages("Paging")).length;
    await bob.waitForSms(await centre.sendSms(bob, "0123456789 ".repeat(30)));
    assert.equal((await lab.messages("Paging")).length - before, 1);
  });
  await step("phones reach each other through the centre", async () => {
    const sms = await bob.sendSms(alice, "Привет! ".repeat(10));
    await centre.waitForSms(sms);
    await alice.waitForSms(sms);
  });
});
