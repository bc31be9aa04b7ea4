import { test } from "gsmlab";
import { attached, call, PATIENCE_MS } from "./lib/scene.ts";

const METRES_PER_STEP = 553.5;

export default test(async (context) => {
  const { lab, step, measure } = context;
  const scene = await attached(context);
  const { network, alice, bob, radio } = scene;
  const reaches = (timingAdvance: number): Promise<unknown> =>
    network.bsc.waitForChannel({ modem: alice, timingAdvance }, { timeoutMs: PATIENCE_MS });

  await radio.setDistance(20 * METRES_PER_STEP);
  await call(context, scene);
  await step("the call begins with the advance of its access burst", () => reaches(20));
  await radio.setDistance(26 * METRES_PER_STEP);
  await measure("moving_away", () => reaches(26));
  await radio.setDistance(22 * METRES_PER_STEP);
  await measure("coming_back", () => reaches(22));
  await step("speech goes on", () => lab.waitForSpeech(alice, bob));
});
