import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, measure }) => {
  const network = await lab.startNetwork();
  const modem = await lab.modem();
  await network.addSubscriber(modem);

  await measure("attach", async () => {
    await modem.connect();
    await network.waitForAttach(modem);
  });
  assert.equal((await modem.registration()).mode, "auto");
});
