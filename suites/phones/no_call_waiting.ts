import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab }) => {
  const network = await lab.startNetwork({ config: { msc: ["network", " no call-waiting"] } });
  const [alice, bob, carol] = await network.attach(lab.modem(), lab.modem(), lab.modem());
  await (await lab.handset(bob)).equip({ callWaiting: true });
  await lab.call(alice, bob);

  await assert.rejects((await carol.dial(bob)).waitForState("alerting"), /user busy/);
  assert.equal((await lab.messages("Setup", { modem: bob })).length, 1, "the calls offered");
});
