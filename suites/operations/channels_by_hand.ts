import assert from "node:assert/strict";
import { test } from "gsmlab";
import { channel } from "./lib/console.ts";

/** The timeslot, then the channel's number, and its use, rate and codec (TS 48.058 §9.3.1, §9.3.6). */
const CHANNELS = {
  fr: [2, 0x0a, [1, 0x08, 0x01]],
  efr: [3, 0x0b, [1, 0x08, 0x11]],
  "amr 2": [4, 0x0c, [1, 0x08, 0x21]],
  hr: [7, 0x17, [1, 0x09, 0x01]],
} as const;

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  await bts.setTimeslot(0, 7, "TCH/H");
  const network = await lab.startNetwork({ bts: [bts] });
  const { bsc } = network;

  for (const [codec, [timeslot, number, mode]] of Object.entries(CHANNELS)) {
    await step(`a channel is activated with ${codec}, and released`, async () => {
      await bsc.vty(`${channel(timeslot)} activate ${codec}`);
      const { elements } = await lab.waitForMessage("Channel Activation");
      assert.deepEqual([elements.channel, elements.mode?.slice(1)], [[number], mode]);
      await lab.waitForMessage("Channel Activation Ack");
      await bsc.vty(`${channel(timeslot)} deactivate`);
      assert.deepEqual((await lab.waitForMessage("RF Channel Release Ack")).elements.channel, [
        number,
      ]);
    });
  }
  await step("a call avoids the channels that are taken out of use", async () => {
    const [alice, bob] = await network.attach(lab.modem(), lab.modem());
    for (const timeslot of [2, 3, 5]) await bsc.vty(`${channel(timeslot)} borken`);
    await lab.call(alice, bob);
    const used = [];
    for (const modem of [alice, bob]) used.push((await bsc.waitForChannel({ modem })).timeslot);
    assert.deepEqual(new Set(used), new Set([4, 6]));
    for (const timeslot of [2, 3, 5]) await bsc.vty(`${channel(timeslot)} unused`);
    await bsc.vty(`${channel(4)} reassign-to trx 0 timeslot 2 sub-slot 0`);
    await bsc.waitForChannel({ timeslot: 2 });
    await lab.waitForSpeech(alice, bob);
  });
});
