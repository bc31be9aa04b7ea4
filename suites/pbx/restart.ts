import { test } from "gsmlab";
import { withPbx } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { network, pbx, alice, bob } = await withPbx(lab);
  const call = await lab.call(alice, bob);

  await step("the MSC ends its calls when the PBX goes away", async () => {
    await pbx.disconnect();
    for (const each of [call, ...(await bob.calls())])
      await each.waitForState("disconnected", { timeoutMs: 5000 });
    await network.waitForRelease();
  });
  await step("it takes the PBX back", async () => {
    await pbx.connect();
    await lab.call(bob, alice);
  });
});
