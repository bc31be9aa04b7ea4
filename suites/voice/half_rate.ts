import assert from "node:assert/strict";
import { test } from "gsmlab";
import { end, talk } from "./lib/calls.ts";

export default test(async (context) => {
  const { lab, step, measure } = context;
  const bts = await lab.bts();
  for (const timeslot of [2, 3]) await bts.setTimeslot(0, timeslot, "TCH/H");
  const network = await lab.startNetwork({ bts: [bts], codecs: ["hr3", "hr1"] });
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  const { outgoing, incoming } = await talk(context, alice, bob);
  for (const modem of [alice, bob]) {
    assert.equal((await network.bsc.waitForChannel({ modem })).timeslotType, "TCH/H");
  }
  await step("the caller hangs up", () => end(outgoing, incoming));
  await step("everything is released", () => network.waitForRelease());
});
