import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attached, call, PATIENCE_MS } from "./lib/scene.ts";

export default test(async (context) => {
  const { lab, step, measure } = context;
  const cells = [await lab.bts(), await lab.bts()];
  const scene = await attached(context, { bts: cells, encryption: "a5_1", authentication: true });
  const { network, alice, bob, radio } = scene;
  // A test network moves calls only when it is told to. This is the BSC's own default.
  await network.bsc.vty("configure terminal", "network", "handover1 power budget hysteresis 3");
  await call(context, scene);
  const handovers = (): Promise<string> =>
    network.bsc.ctrl("rate_ctr.abs.bsc.0.handover:attempted");
  assert.equal(await handovers(), "0", "the BSC moved a call between cells of equal strength");

  const { bts } = await network.bsc.waitForChannel({ modem: alice });
  const [serving, neighbour] = bts === 0 ? cells : cells.toReversed();
  assert.ok(serving && neighbour);
  await radio.setLevel(serving, -75);
  await radio.setLevel(neighbour, -55);
  await measure("handover", () =>
    network.bsc.waitForChannel({ modem: alice, bts: 1 - bts }, { timeoutMs: PATIENCE_MS }),
  );
  await step("speech follows", () => lab.waitForSpeech(alice, bob));
  assert.equal(await handovers(), "1");
});
