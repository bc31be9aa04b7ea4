import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { test } from "gsmlab";

/**
 * The phones of a wave are switched on together, and contend for the RACH. Much more at once would
 * exhaust the SDCCH, and the BSC would send phones away for up to two minutes (T3122).
 */
const WAVE = { phones: 20, everyMs: 3000 };

export default test(async ({ lab, step, measure, kpi }) => {
  // A cell that is laid out for signalling.
  const bts = await lab.bts();
  await bts.setTimeslot(0, 0, "CCCH");
  for (const timeslot of [1, 2, 3, 4, 5, 6]) await bts.setTimeslot(0, timeslot, "SDCCH8");
  await bts.setTimeslot(0, 7, "TCH/F");
  const network = await lab.startNetwork({ bts: [bts], codecs: ["fr1"] });
  const modems = await lab.modems();
  await step("add the subscribers", () =>
    Promise.all(modems.map((modem) => network.addSubscriber(modem))),
  );

  const times = await measure("all_attached", () => {
    const began = performance.now();
    return Promise.all(
      modems.map(async (modem, index) => {
        await setTimeout(Math.floor(index / WAVE.phones) * WAVE.everyMs);
        await modem.connect(network.plmn);
        await network.waitForAttach(modem);
        return Math.round(performance.now() - began);
      }),
    );
  });
  assert.ok(await network.isAttached(...modems));

  times.sort((a, b) => a - b);
  kpi("phones", times.length);
  for (const percent of [1, 10, 25, 50, 75, 90, 99, 100]) {
    kpi(`attach_p${percent}_ms`, times[Math.ceil((percent / 100) * times.length) - 1] ?? 0);
  }
  kpi("channel_requests", Number(await network.bsc.ctrl("rate_ctr.abs.bts.0.chreq:total")));
  await step("everything is released", () => network.waitForRelease());
});
