import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attached, call, powerOfAlice, settled } from "./lib/scene.ts";

export default test(async (context) => {
  const { lab, step } = context;
  const cell = await lab.bts();
  await cell.addConfig("ms-power-control", " mode dyn-bsc", " rxlev-avg algo osmo-ewma beta 50");
  const scene = await attached(context, { bts: [cell] });
  const { network, alice, bob, radio } = scene;
  const power = (): Promise<number> => powerOfAlice(scene);
  await radio.setLevel(cell, -88);
  await call(context, scene);
  const full = await settled(lab, "a measurement report", power, Number.isFinite);

  await step("the BSC turns a near phone down, and up again", async () => {
    await radio.setLevel(cell, -55);
    const lowered = await settled(lab, `less than ${full - 2} dBm`, power, (dbm) => dbm < full - 2);
    assert.notDeepEqual(await lab.messages("MS Power Control"), [], "the BSC has ordered nothing");
    await radio.setLevel(cell, -84);
    await settled(lab, `more than ${lowered} dBm`, power, (dbm) => dbm > lowered);
  });
  await step("speech goes on with a weaker BCCH carrier", async () => {
    await network.bsc.vty("bts 0 c0-power-reduction 4");
    assert.deepEqual((await lab.waitForMessage("BS Power Control")).elements.bsPower, [4 / 2]);
    await radio.setLevel(cell, -60);
    await lab.waitForSpeech(alice, bob);
  });
});
