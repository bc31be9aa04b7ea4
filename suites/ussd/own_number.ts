import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [modem] = await measure("attach", () => network.attach(lab.modem()));
  // A QMI modem reports its registration early, and fails a request that comes too soon.
  await step("the location update has ended", () => network.waitForRelease());

  const reply = await measure("ussd_latency", () => modem.ussd("*#100#"));
  assert.equal(reply.trim().split(" ").at(-1), await modem.msisdn(), `the reply was "${reply}"`);
  await step("everything is released", () => network.waitForRelease());
});
