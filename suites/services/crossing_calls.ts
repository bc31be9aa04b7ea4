import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await network.waitForRelease();

  await step("two who call each other both fail", async () => {
    const calls = await Promise.all([alice.dial(bob), bob.dial(alice)]);
    await Promise.all(calls.map((call) => call.waitForState("disconnected")));
  });
  await network.waitForRelease();
  await step("then one gets through", () => lab.call(alice, bob));
});
