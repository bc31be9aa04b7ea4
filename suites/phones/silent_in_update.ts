import assert from "node:assert/strict";
import { type Modem, test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ authentication: true, encryption: "a5_1" });
  const silentAt = async (message: string): Promise<Modem> => {
    const modem = await lab.modem();
    await (await lab.handset(modem)).fallSilentAt(message);
    return modem;
  };

  await step("the MSC gives silent phones up, and their next attempts succeed", async () => {
    await network.attach(silentAt("Authentication Request"), silentAt("Ciphering Mode Command"));
  });
  await step("one that never confirms its TMSI is not attached", async () => {
    const modem = await silentAt("TMSI Reallocation Complete");
    await network.addSubscriber(modem);
    await modem.connect(network.plmn);
    await lab.waitForMessage("Clear Complete", { modem });
    assert.equal(await network.isAttached(modem), false);
  });
});
