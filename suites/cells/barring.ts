import assert from "node:assert/strict";
import { test } from "gsmlab";
import { configure } from "./lib/cells.ts";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  await bts.addConfig("rach access-control-class 9 barred");
  const network = await lab.startNetwork({ bts: [bts] });
  const [barred, allowed] = [await lab.modem(), await lab.modem()];
  await (await lab.handset(barred)).equip({ accessClass: 9 });
  await (await lab.handset(allowed)).equip({ accessClass: 0 });

  await step("a barred class stays out", async () => {
    await network.addSubscriber(barred);
    await barred.connect(network.plmn);
    await network.attach(allowed);
    await assert.rejects(network.waitForAttach(barred, { timeoutMs: 1000 }), /class 9 is barred/);
  });
  await step("ramping and rotation let it in when its turn comes", async () => {
    await configure(
      network,
      bts,
      "rach access-control-class 9 allowed",
      "access-control-class-rotate-quantum 3",
      "access-control-class-rotate 4",
      "access-control-class-ramping-step-interval 5",
      "access-control-class-ramping-step-size 4",
      "access-control-class-ramping",
    );
    await bts.stop();
    await bts.start();
    await network.waitForBts(bts);
    await network.waitForAttach(barred, { timeoutMs: 60_000 });
  });
});
