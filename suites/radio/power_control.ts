import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attached, call, settled } from "./lib/scene.ts";

export default test(async (context) => {
  const { lab, step, measure } = context;
  const scene = await attached(context);
  const { network, alice, bob, radio } = scene;
  const [cell] = network.cells;
  assert.ok(cell);
  const power = async (): Promise<number> =>
    (await network.bsc.waitForChannel({ modem: alice })).powerDbm ?? NaN;
  await call(context, scene);
  const usual = await settled("a measurement report", power, Number.isFinite);

  await radio.setLevel(cell, -45);
  const lowered = await measure("power_down", () =>
    settled(`less than ${usual - 2} dBm`, power, (dbm) => dbm < usual - 2),
  );
  // By itself the loop would not turn round.
  await radio.setLevel(cell, -85);
  await measure("power_up", () =>
    settled(`more than ${lowered} dBm`, power, (dbm) => dbm > lowered),
  );
  await step("speech goes on", () => lab.waitForSpeech(alice, bob));
});
