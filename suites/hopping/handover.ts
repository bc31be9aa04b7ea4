import assert from "node:assert/strict";
import { test } from "gsmlab";
import { hoppingIn } from "./lib/sequence.ts";

export default test(async ({ lab, step }) => {
  const [large, small] = [await lab.bts(), await lab.bts()];
  await large.setHopping(11);
  await small.setHopping(0);
  await small.addConfig("cell barred 1");
  const network = await lab.startNetwork({ bts: [large, small] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);

  const moves = [
    { name: "to the cell that hops cyclically", to: small, hsn: 0, mobileAllocation: [0b11] },
    { name: "and back", to: large, hsn: 11, mobileAllocation: [0b111] },
  ];
  for (const { name, to, ...hopping } of moves) {
    await step(name, async () => {
      await network.bsc.handOver(alice, to);
      assert.deepEqual(hoppingIn(await lab.waitForMessage("RR Handover Command")), hopping);
      await lab.waitForSpeech(alice, bob);
    });
  }
});
