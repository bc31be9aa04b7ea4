import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attach } from "./lib/sites.ts";

export default test(async ({ lab, step }) => {
  const [hlr, stp, mgw, bts] = [await lab.hlr(), await lab.stp(), await lab.mgw(), await lab.bts()];
  const [first, second] = [await lab.msc({ hlr, mgw, stp }), await lab.msc({ hlr, mgw, stp })];
  const bsc = await lab.bsc({ msc: first });
  await first.addConfig("hlr", " ipa-name first", "msc", " nri add 1 255");
  await second.addConfig("hlr", " ipa-name second", "msc", " nri add 256 511");
  await bsc.addConfig("cs7 instance 0", " sccp-address second", `  point-code ${second.pointCode}`);
  await bsc.addConfig("msc 0", " nri add 1 255", "msc 1", " msc-addr second", " nri add 256 511");
  await bsc.addBts(bts);
  for (const element of [hlr, stp, mgw, first, second, bsc, bts]) await element.start();
  await bsc.waitForBts(bts);
  await bsc.waitForLog("bssmap_reset.msc-1.*link up");
  const homes = new Map([
    [first, await lab.modem()],
    [second, await lab.modem()],
  ]);

  await step("the BSC gives new phones to its MSCs in turn", async () => {
    for (const [msc, modem] of homes) await attach(hlr, msc, modem);
  });
  await step("each phone's TMSI leads it back to its own", async () => {
    for (const [msc, modem] of [...homes].reverse()) {
      await modem.waitForSms(await modem.sendSms(modem));
      assert.deepEqual(await msc.attachedImsis(), [await modem.imsi()]);
    }
  });
});
