import { test } from "gsmlab";
import { end, talk } from "./lib/calls.ts";

export default test(async (context) => {
  const { lab, step, measure } = context;
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  const { outgoing, incoming } = await talk(context, alice, bob);
  await step("speech goes on", () => lab.waitForSpeech(alice, bob, { durationMs: 4000 }));
  await step("the callee hangs up", () => end(incoming, outgoing));
  await step("everything is released", () => network.waitForRelease());
});
