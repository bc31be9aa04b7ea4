import assert from "node:assert/strict";
import { type Call, test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob, carol] = await network.attach(lab.modem(), lab.modem(), lab.modem());
  const fails = async (call: Call, cause: RegExp): Promise<void> => {
    await assert.rejects(call.waitForState("active"), cause);
  };

  await step("a number that nobody has", async () =>
    fails(await alice.dial(await lab.msisdn()), /unassigned number/),
  );
  await step("a callee who is busy", async () => {
    const call = await lab.call(bob, carol);
    await fails(await alice.dial(bob), /user busy/);
    await lab.waitForSpeech(bob, carol);
    await call.hangUp();
  });
  await network.waitForRelease();
  await step("a callee who does not answer", async () => {
    const call = await alice.dial(bob);
    const ringing = await bob.waitForCall({ from: alice });
    await call.waitForState("alerting");
    await call.hangUp();
    await ringing.waitForState("disconnected");
  });
  await step("a callee who has switched off", async () => {
    await carol.disconnect();
    await network.waitForDetach(carol);
    await fails(await alice.dial(carol), /unassigned number|out of order/);
  });
});
