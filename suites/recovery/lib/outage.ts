import assert from "node:assert/strict";
import { type Bts, type Modem, type Network, type Test, test } from "gsmlab";

export interface Scene {
  network: Network;
  bts: Bts;
  modems: [Modem, Modem];
}

/** `outage` restarts a daemon, and waits until its links are back. Then an SMS and a call work. */
export function survives(outage: (scene: Scene) => Promise<void>): Test {
  return test(async ({ lab, step, measure }) => {
    const network = await lab.startNetwork();
    const [bts] = network.cells;
    assert.ok(bts);
    const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));
    await step("the network is idle", () => network.waitForRelease());

    await measure("recovery", () => outage({ network, bts, modems: [alice, bob] }));
    await step("an SMS arrives", async () => bob.waitForSms(await alice.sendSms(bob)));
    await step("a call carries speech", async () => {
      await bob.dial(alice);
      await (await alice.waitForCall({ from: bob })).answer();
      await lab.waitForSpeech(bob, alice);
    });
  });
}
