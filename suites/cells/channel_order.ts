import assert from "node:assert/strict";
import { test } from "gsmlab";
import { configure } from "./lib/cells.ts";

export default test(async ({ lab, step }) => {
  const cell = await lab.bts();
  const network = await lab.startNetwork({ bts: [cell] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const types = (await cell.describe()).trx[0]?.timeslots ?? [];
  const forSpeech = [...types.keys()].filter((timeslot) => types[timeslot] === "TCH/F");

  for (const [order, wanted] of [
    ["ascending", forSpeech.slice(0, 2)],
    ["descending", forSpeech.slice(-2)],
  ] as const) {
    await step(`a call takes timeslots in ${order} order`, async () => {
      await configure(network, cell, `channel allocator ${order}`);
      const call = await lab.call(alice, bob);
      const taken = (await network.bsc.channels()).filter(({ codec }) => codec);
      assert.deepEqual(
        taken.map(({ timeslot }) => timeslot),
        wanted,
      );
      await call.hangUp();
      await network.waitForRelease();
    });
  }
});
