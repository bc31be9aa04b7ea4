import assert from "node:assert/strict";
import { test } from "gsmlab";

const TWO_PAGES = "The ferry to the island does not sail today.";

export default test(async ({ lab, step }) => {
  const [bts, without] = [await lab.bts(), await lab.bts()];
  await bts.setTimeslot(0, 0, "CCCH+SDCCH4+CBCH");
  await without.addConfig("cell barred 1");
  const network = await lab.startNetwork({ bts: [bts, without] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const cbc = await lab.cbc(network.bsc);
  await alice.listenToBroadcasts([50]);
  const news = { topic: 50, serial: 0x4010, cells: [bts] };

  await step("a broadcast of two pages arrives, and then its replacement", async () => {
    await cbc.write({ ...news, text: TWO_PAGES });
    await alice.waitForBroadcast(TWO_PAGES);
    assert.ok((await cbc.count(news)) >= 1);
    await cbc.write({ ...news, serial: 0x4011, replaces: news.serial, text: "Привет" });
    await alice.waitForBroadcast("Привет");
    await cbc.kill({ ...news, serial: 0x4011 });
  });
  await step("the BSC refuses what it cannot do", async () => {
    await assert.rejects(cbc.kill(news), /not identified/);
    await assert.rejects(cbc.count({ ...news, serial: 0x4011 }), /not identified/);
    await assert.rejects(cbc.write({ ...news, cells: [without], text: "no" }), /not supported/);
    await cbc.keepAlive();
  });
  await step("an earthquake warning reaches idle phones, and those in a call", async () => {
    const warning = { topic: 4352, serial: 0x3000 };
    await cbc.write({ ...warning, cells: [bts], text: "Take cover" });
    await alice.waitForBroadcast("Take cover");
    await lab.call(alice, bob);
    await cbc.warn({ ...warning, seconds: 10 });
    for (const name of ["ETWS Command", "RR Application Information"] as const) {
      const { octets } = await lab.waitForMessage(name);
      assert.ok(Buffer.from(octets).includes("30001100", "hex"), name);
    }
    await cbc.kill(warning);
  });
  await cbc.reset();
  await assert.rejects(cbc.count({ topic: 4352, serial: 0x3000, cells: [bts] }), /not identified/);
});
