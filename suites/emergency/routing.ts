import { test } from "gsmlab";
import { callForHelp } from "./lib/emergency-call.ts";

export default test(async ({ lab, measure }) => {
  const network = await lab.startNetwork();
  const [caller, operator] = await measure("attach", () =>
    network.attach(lab.modem(), lab.modem()),
  );

  await measure("call_setup", () => callForHelp(network, caller, operator));
});
