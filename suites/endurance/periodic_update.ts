import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { test } from "gsmlab";

const MINUTE_MS = 60_000;
const PERIODIC = 1;

export default test(async ({ lab, step }) => {
  const config = { bsc: ["network", " timer net T3212 1"], msc: ["msc", " timer vlr T3212 7"] };
  const network = await lab.startNetwork({ config });
  const [modem] = await network.attach(lab.modem());
  await lab.waitForMessage("Location Updating Request");

  await step("the phone updates its location after six minutes", async () => {
    const request = await lab.waitForMessage("Location Updating Request", {
      modem,
      timeoutMs: 7 * MINUTE_MS,
    });
    assert.equal((request.elements.keyAndType?.[0] ?? 0) & 3, PERIODIC);
  });
  // The BSC's timer counts in six minutes, the MSC's in one. The MSC looks only once a minute.
  await step("without its cell, the MSC forgets it after seven", async () => {
    await network.waitForRelease();
    await network.cells[0]?.stop();
    await setTimeout(6.5 * MINUTE_MS);
    assert.equal(await network.isAttached(modem), true);
    await network.waitForDetach(modem, { timeoutMs: 2 * MINUTE_MS });
  });
});
