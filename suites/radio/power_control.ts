import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attached, call, powerOfAlice, settled } from "./lib/scene.ts";

/** From there a BTS wants all the power that it allows, and from here much less. */
const LEVEL_DBM = { far: -88, near: -55 };

export default test(async (context) => {
  const { lab, step, measure } = context;
  const scene = await attached(context);
  const { network, alice, bob, radio } = scene;
  const [cell] = network.cells;
  assert.ok(cell);
  const power = (): Promise<number> => powerOfAlice(scene);
  await radio.setLevel(cell, LEVEL_DBM.far);
  await call(context, scene);
  const full = await settled(lab, "a measurement report", power, Number.isFinite);

  await radio.setLevel(cell, LEVEL_DBM.near);
  const lowered = await measure("power_down", () =>
    settled(lab, `less than ${full - 2} dBm`, power, (dbm) => dbm < full - 2),
  );
  await radio.setLevel(cell, LEVEL_DBM.far);
  await measure("power_up", () =>
    settled(lab, `more than ${lowered} dBm`, power, (dbm) => dbm > lowered),
  );
  await step("speech goes on", () => lab.waitForSpeech(alice, bob));
});
