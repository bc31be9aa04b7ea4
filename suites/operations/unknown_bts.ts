import assert from "node:assert/strict";
import { test } from "gsmlab";
import { configure } from "./lib/console.ts";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  const network = await lab.startNetwork({ bts: [bts] });
  const { bsc } = network;
  const config = (await bsc.vty("show running-config")).join("\n");
  const [, unit = ""] = /ipa unit-id (\d+) 0/.exec(config) ?? [];

  await step("a BTS that the BSC does not know is turned away, and listed", async () => {
    await bts.stop();
    await configure(network, "ipa unit-id 65000 0");
    await bts.keepAlive();
    await bts.start();
    const listed = new RegExp(` ${unit} +0 +[\\d.]+$`);
    await lab.waitUntil("the BSC to list it", async () =>
      (await bsc.vty("show rejected-bts")).some((line) => listed.test(line)),
    );
    assert.equal(await bsc.isBtsConnected(bts), false);
  });
  await step("once it is known, it serves", async () => {
    await configure(network, `ipa unit-id ${unit} 0`);
    await network.waitForBts(bts);
    await network.attach(lab.modem());
  });
});
