import assert from "node:assert/strict";
import { test } from "gsmlab";
import { twoFullCarriers } from "./lib/cell.ts";

export default test(async ({ lab, step }) => {
  const { bts, network } = await twoFullCarriers(lab);
  const phones = await network.attach(lab.modem(), lab.modem(), lab.modem(), lab.modem());
  const [a, b, c, d] = phones;
  const setUp = async (): Promise<string[]> =>
    (await lab.messages("Set Channel Attributes")).map(({ elements }) => String(elements.instance));
  await lab.call(a, b);
  await lab.call(c, d);
  const atFirst = await setUp();

  await step("the calls on both TRX end with the OML link", async () => {
    await bts.keepAlive();
    await network.bsc.vty("drop bts connection 0 oml");
    for (const modem of phones) await lab.waitForMessage("Clear Request", { modem });
    for (const modem of phones)
      for (const call of await modem.calls()) await call.waitForState("disconnected");
  });
  await step("both TRX serve again", async () => {
    await network.waitForBts(bts);
    await network.attach(...phones);
    await lab.call(b, a);
    await lab.call(d, c);
  });
  await step("each timeslot was set up anew", async () => {
    assert.deepEqual((await setUp()).slice(atFirst.length).sort(), atFirst.sort());
  });
});
