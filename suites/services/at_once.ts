import assert from "node:assert/strict";
import { type Modem, test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ authentication: true, encryption: "a5_1" });
  const [alice, bob, carol, dave] = await network.attach(
    lab.modem(),
    lab.modem(),
    lab.modem(),
    lab.modem(),
  );
  const text = async (from: Modem, to: Modem): Promise<unknown> =>
    to.waitForSms(await from.sendSms(to));

  const [first] = await step("two calls", () =>
    Promise.all([lab.call(alice, bob), lab.call(carol, dave)]),
  );
  await step("SMS cross during them", () => Promise.all([text(alice, carol), text(carol, alice)]));
  await step("USSD during a call", async () =>
    assert.match(await bob.ussd("*#101#"), new RegExp(await bob.imsi())),
  );
  await step("one call ends, and the other goes on", async () => {
    await first.hangUp();
    await lab.waitForMessage("Clear Complete", { modem: bob });
    await lab.waitForSpeech(carol, dave);
  });
  await step("a phone switches off during its call", async () => {
    const call = await carol.waitForCall({ state: "active" });
    await dave.disconnect();
    await call.waitForState("disconnected");
    await network.waitForDetach(dave);
  });
});
