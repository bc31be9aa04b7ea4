import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, measure }) => {
  const network = await lab.startNetwork();
  const [modem] = await measure("attach", () => network.attach(lab.modem()));

  const reply = await measure("ussd_latency", () => modem.ussd("*#100#"));
  assert.equal(reply.trim().split(" ").at(-1), await modem.msisdn(), `the reply was "${reply}"`);
});
