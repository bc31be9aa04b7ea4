import assert from "node:assert/strict";
import { test } from "gsmlab";

const TEXTS = ["Weather", "Tides", "Traffic"];

export default test(async ({ lab }) => {
  const bts = await lab.bts();
  await bts.setTimeslot(0, 0, "CCCH+SDCCH4+CBCH");
  const network = await lab.startNetwork({ bts: [bts] });
  const [phone] = await network.attach(lab.modem());
  const cbc = await lab.cbc(network.bsc);
  const all = TEXTS.map((text, topic) => ({ text, period: 8, topic, serial: 0x4010 }));
  await phone.listenToBroadcasts(all.map(({ topic }) => topic));

  for (const each of all) await cbc.write(each);
  for (const { text } of all) await phone.waitForBroadcast(text, { timeoutMs: 60_000 });
  const counts = [];
  for (const { topic, serial } of all) counts.push(await cbc.count({ topic, serial }));
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  assert.ok(least >= 1 && most - least <= 1, `They went out ${counts.join(", ")} times`);
  await cbc.reset();
});
