import assert from "node:assert/strict";
import { test } from "gsmlab";

const MAC_FAILURE = 20;
const SYNCH_FAILURE = 21;

export default test(async ({ lab, step }) => {
  const msc = ["msc", " no assign-tmsi", " check-imei-rqd 1"];
  const network = await lab.startNetwork({
    authentication: true,
    encryption: "a5_3",
    config: { msc },
  });
  const [alice, bob] = [await lab.modem(), await lab.modem()];
  const usim = await lab.handset(alice);
  const resynchronised = async (): Promise<void> =>
    assert.equal((await lab.waitForMessage("Authentication Failure")).cause, SYNCH_FAILURE);

  await step("a USIM that is ahead of its HLR attaches", async () => {
    await usim.equip({ usimSequence: 1_000_000 });
    await network.attach(alice, bob);
    await resynchronised();
  });
  await step("it runs ahead again, and gets an SMS", async () => {
    await usim.equip({ usimSequence: 2_000_000 });
    await alice.waitForSms(await bob.sendSms(alice));
    await resynchronised();
  });
  await step("it outlasts the MSC's store of vectors", async () => {
    for (let count = 0; count < 5; count++) await alice.ussd("*#100#");
    assert.equal((await lab.messages("Authentication Failure")).length, 2);
  });
  await step("it takes no token from an HLR with another key", async () => {
    await network.deleteSubscriber(bob);
    await (await lab.handset(bob)).equip({ usimSequence: 0 });
    await bob.setKi("f".repeat(32));
    await network.addSubscriber(bob);
    await bob.connect(network.plmn);
    assert.equal((await lab.waitForMessage("Authentication Failure")).cause, MAC_FAILURE);
    await bob.disconnect();
  });
});
