import { test } from "gsmlab";
import { withPbx } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const codecs = ["fr2", "fr3", "fr1"] as const;
  const { network, pbx, alice } = await withPbx(lab, { codecs: [...codecs] });
  const trunk = await pbx.trunk();

  // The trunk speaks the codec that the MSC announces, so a wrong one is not understood.
  for (const codec of codecs) {
    await step(`a call to a trunk with ${codec}`, async () => {
      await (
        await lab.handset(alice)
      ).equip({ codecs: codec === "fr3" ? [codec, "hr3"] : [codec] });
      const call = await alice.dial(trunk.number);
      await lab.waitForSpeech(alice, trunk);
      await network.bsc.waitForChannel({ modem: alice, codec }, { timeoutMs: 1000 });
      await call.hangUp();
      await network.waitForRelease();
    });
  }
});
