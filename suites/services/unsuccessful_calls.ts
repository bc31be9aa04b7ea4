import assert from "node:assert/strict";
import { type Call, test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const fails = (call: Call): Promise<void> =>
    assert.rejects(
      call.waitForState("active"),
      /unassigned number|no user responding|out of order/,
    );

  await step("a number that nobody has", async () => fails(await alice.dial(await lab.msisdn())));
  await step("a callee who does not answer", async () => {
    const call = await alice.dial(bob);
    const ringing = await bob.waitForCall({ from: alice });
    await call.waitForState("alerting");
    await call.hangUp();
    await ringing.waitForState("disconnected");
  });
  await step("a callee who has switched off", async () => {
    await bob.disconnect();
    await network.waitForDetach(bob);
    await fails(await alice.dial(bob));
  });
});
