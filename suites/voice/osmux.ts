import assert from "node:assert/strict";
import { test } from "gsmlab";
import { end, talk } from "./lib/calls.ts";

export default test(async (context) => {
  const { lab, step, measure } = context;
  const bts = await lab.bts();
  for (const timeslot of [2, 3]) await bts.setTimeslot(0, timeslot, "TCH/F");
  // Osmux carries only AMR.
  const network = await lab.startNetwork({ bts: [bts], osmux: "only", codecs: ["fr3"] });
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  const { outgoing, incoming } = await talk(context, alice, bob);
  await step("both gateways use Osmux", async () => {
    for (const gateway of [network.mscMgw, network.bscMgw]) {
      assert.match((await gateway.vty("show mgcp stats")).join("\n"), /Osmux used CID: [1-9]/);
    }
  });
  await step("the caller hangs up", () => end(outgoing, incoming));
  await step("everything is released", () => network.waitForRelease());
});
