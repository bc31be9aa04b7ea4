import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab }) => {
  const bts = await lab.bts();
  for (const timeslot of [6, 7]) await bts.setTimeslot(0, timeslot, "TCH/H");
  const network = await lab.startNetwork({ bts: [bts], codecs: ["fr3", "hr3"] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  for (const modem of [alice, bob]) await (await lab.handset(modem)).equip({ codecs: ["hr3"] });

  await lab.call(alice, bob);
  for (const modem of [alice, bob]) {
    const { codec } = await network.bsc.waitForChannel({ modem });
    assert.equal(codec, "hr3", `${modem.label} got the codec ${codec}`);
  }
});
