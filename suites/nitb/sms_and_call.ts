import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const [nitb, bts] = [await lab.nitb(), await lab.bts()];
  await nitb.addBts(bts);
  await step("start the network", async () => {
    await nitb.start();
    await bts.start();
    await nitb.waitForBts(bts);
  });
  const [alice, bob] = await measure("attach", () => nitb.attach(lab.modem(), lab.modem()));

  await measure("sms_latency", async () => bob.waitForSms(await alice.sendSms(bob)));
  const call = await measure("call_setup", async () => {
    const outgoing = await alice.dial(bob);
    await (await bob.waitForCall({ from: alice })).answer();
    await outgoing.waitForState("active");
    return outgoing;
  });
  await step("both sides hear each other", () => lab.waitForSpeech(alice, bob));
  await call.hangUp();
  await step("everything is released", () => nitb.waitForRelease());
});
