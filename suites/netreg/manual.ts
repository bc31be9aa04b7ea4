import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [modem] = await measure("attach", () => network.attach(lab.modem()));

  await step("a scan finds the network", async () => {
    const found = (await modem.scan()).map(({ mcc, mnc }) => mcc + mnc);
    assert.ok(found.includes(network.plmn.mcc + network.plmn.mnc), `found ${found.join(", ")}`);
  });
  await step("select it manually", async () => {
    await modem.selectNetwork(network.plmn);
    await network.waitForAttach(modem);
    assert.equal((await modem.registration()).mode, "manual");
  });
});
