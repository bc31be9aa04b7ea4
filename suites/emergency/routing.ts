import { test } from "gsmlab";
import { callForHelp } from "./lib/emergency-call.ts";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [caller, operator] = await measure("attach", () =>
    network.attach(lab.modem(), lab.modem()),
  );

  const call = await measure("call_setup", () => callForHelp(network, caller, operator));
  await step("both sides hear each other", () => lab.waitForSpeech(caller, operator));
  await call.hangUp();
  await step("everything is released", () => network.waitForRelease());
});
