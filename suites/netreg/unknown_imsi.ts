import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const modem = await lab.modem();

  await step("a stranger is rejected", async () => {
    await modem.connect(network.plmn);
    // With "IMSI unknown", a phone would use no network at all until it is restarted.
    assert.match(await network.waitForReject(modem), /Roaming not allowed/i);
    assert.equal(await network.isAttached(modem), false);
  });
  await step("as a subscriber, it is accepted", () => network.attach(modem));
  await step("everything is released", () => network.waitForRelease());
});
