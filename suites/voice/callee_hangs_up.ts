import { test } from "gsmlab";
import { end, talk } from "./lib/calls.ts";

export default test(async (context) => {
  const { lab, step, measure } = context;
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  const { outgoing, incoming } = await talk(context, alice, bob);
  await step("the callee hangs up", () => end(incoming, outgoing));
});
