import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const esme = await lab.esme();
  const network = await lab.startNetwork({
    esmes: [esme],
    config: { msc: ["smsc", " queue max-pending 2"] },
  });
  const phones = await network.attach(lab.modem(), lab.modem(), lab.modem());
  await esme.connect();
  await network.waitForRelease();

  await step("each phone gets all of its messages, once and in order", async () => {
    const texts = ["one", "two", "three"];
    for (const text of texts)
      for (const phone of phones) await esme.submit({ to: await phone.msisdn(), text });
    for (const phone of phones) await phone.waitForSms({ text: "three" });
    await network.waitForRelease();
    for (const phone of phones)
      assert.deepEqual(
        (await phone.receivedSms()).map(({ text }) => text),
        texts,
      );
  });
  await step("a sender gets the report that it asks for", async () => {
    const [alice, bob] = phones;
    await bob.waitForSms(await alice.sendSms(bob, "unreported"));
    await bob.waitForSms(await alice.sendSms(bob, "reported", { statusReport: true }));
    await lab.waitForMessage("SMS Status Report", { modem: alice });
    await network.waitForRelease();
    assert.equal((await lab.messages("SMS Status Report")).length, 1);
  });
  assert.doesNotMatch((await network.msc.vty("show sms-queue")).join("\n"), /Pending for/);
});
