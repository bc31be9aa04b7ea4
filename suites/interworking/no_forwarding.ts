import { test } from "gsmlab";
import { failToForward } from "./lib/forwarding.ts";

export default test(async ({ lab }) => {
  const { alice, bob } = await failToForward(lab);
  for (const modem of [alice, bob]) for (const call of await modem.calls()) await call.hangUp();
  await bob.waitForSms(await alice.sendSms(bob));
});
