import assert from "node:assert/strict";
import { test } from "gsmlab";

// A phone is sent only to a channel whose activation the BTS has acknowledged (TS 48.058 §4.1).
export default test(async ({ lab }) => {
  const relay = await lab.relay();
  const network = await lab.startNetwork();
  const lost = await relay.drop("Channel Activation", { times: 1 });

  await network.attach(lab.modem());
  const [dead] = (await lost.wait()).elements.channel ?? [];
  const assignments = await lab.messages("RR Immediate Assignment");
  const assigned = assignments.map(({ elements }) => elements.description?.[0]);
  assert.ok(assigned.length > 0 && !assigned.includes(dead), `It assigned ${assigned.join(", ")}`);
});
