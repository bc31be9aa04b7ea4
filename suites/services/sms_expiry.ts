import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const [esme, bts] = [await lab.esme(), await lab.bts()];
  const network = await lab.startNetwork({ bts: [bts], esmes: [esme] });
  const [alice, bob] = [await lab.modem(), await lab.modem()];
  const [to, other] = [await network.addSubscriber(alice), await network.addSubscriber(bob)];
  await esme.connect();

  await esme.submit({ to, text: "for a minute" }, { validityMinutes: 1 });
  await esme.submit({ to, text: "for an hour" }, { validityMinutes: 59 });
  await step("a minute passes", async () => {
    await bts.stop();
    await setTimeout(62_000);
    await bts.start();
    await network.waitForBts(bts);
  });
  await step("a delivery has the MSC look for what has expired", async () => {
    await network.attach(bob);
    await esme.waitForReceipt(await esme.submit({ to: other, text: "now" }, { receipt: true }));
  });
  await step("only the other message arrives", async () => {
    await network.attach(alice);
    await alice.waitForSms({ text: "for an hour" });
    await network.waitForRelease();
    assert.equal((await alice.receivedSms()).length, 1);
  });
});
