import assert from "node:assert/strict";
import { test } from "gsmlab";
import { end, talk } from "./lib/calls.ts";

export default test(async (context) => {
  const { lab, step, measure, kpi } = context;
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  const { outgoing, incoming } = await talk(context, alice, bob);
  const channel = await network.bsc.waitForChannel({ modem: alice });
  kpi("timeslot", channel.timeslotType);
  kpi("codec", channel.codec ?? "none");
  kpi("cipher", channel.cipher ?? "unknown");
  await step("the caller hangs up", () => end(outgoing, incoming));
  assert.deepEqual([await alice.calls(), await bob.calls()], [[], []]);
  await step("everything is released", () => network.waitForRelease());
});
