import { test } from "gsmlab";

/** An HLR gives five at a time. */
const VECTORS = 5;

export default test(async ({ lab, step }) => {
  const msc = ["msc", " auth-tuple-max-reuse-count 1", " auth-tuple-reuse-on-error 1"];
  const network = await lab.startNetwork({ authentication: true, config: { msc } });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());

  await step("with its HLR away, the MSC uses each vector twice", async () => {
    await network.hlr.stop();
    for (let count = 0; count < VECTORS + 1; count++) {
      await network.waitForRelease();
      await bob.waitForSms(await alice.sendSms(bob));
    }
  });
});
