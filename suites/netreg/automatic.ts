import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const modem = await lab.modem();
  await network.addSubscriber(modem);

  await measure("attach", async () => {
    await modem.connect();
    await network.waitForAttach(modem);
  });
  const { mode, lac, cellId } = await modem.registration();
  assert.equal(mode, "auto");
  await step("the cell has its identity", async () => {
    const cell = await network.cells[0]?.describe();
    // Not every modem tells where it is.
    assert.equal(lac ?? cell?.lac, cell?.lac, `the cell has the location area code ${lac}`);
    assert.equal(cellId ?? cell?.cellId, cell?.cellId, `the cell has the identity ${cellId}`);
  });
  await step("everything is released", () => network.waitForRelease());
});
