import assert from "node:assert/strict";
import { test } from "gsmlab";
import { attached, call, PATIENCE_MS } from "./lib/scene.ts";

export default test(async (context) => {
  const { step, measure } = context;
  const scene = await attached(context);
  const { network, radio } = scene;
  const failures = (): Promise<string> => network.bsc.ctrl("rate_ctr.abs.bts.0.chan:rf_fail");
  const remaining = await call(context, scene);
  assert.equal(await failures(), "0");

  await radio.setLoss(1);
  await measure("link_failure", () =>
    remaining.waitForState("disconnected", { timeoutMs: PATIENCE_MS }),
  );
  assert.notEqual(await failures(), "0", "the call ended, but not by a radio link failure");
  await step("its channel is freed", () => network.waitForRelease());
});
