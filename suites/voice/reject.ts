import { test } from "gsmlab";
import { end, ring } from "./lib/calls.ts";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  const { outgoing, incoming } = await measure("call_setup", () => ring(alice, bob));
  await step("the callee rejects", () => end(incoming, outgoing));
  await step("everything is released", () => network.waitForRelease());
});
