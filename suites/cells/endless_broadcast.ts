import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  await bts.setTimeslot(0, 0, "CCCH+SDCCH4+CBCH");
  const cbc = await lab.cbc((await lab.startNetwork({ bts: [bts] })).bsc);
  const broadcast = { topic: 50, serial: 1 };

  await cbc.write({ ...broadcast, text: "Again and again", period: 1, times: 0 });
  await lab.waitForMessage("SMS Broadcast Command");
  await step("it goes out again", async () => {
    for (let count = 0; (await cbc.count(broadcast)) < 2; count++) {
      assert.ok(count < 10, "the broadcast is not repeated");
      await lab.waitForMessage("SMS Broadcast Command");
    }
  });
});
