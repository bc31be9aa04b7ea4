import { test } from "gsmlab";
import { withPbx } from "./lib/scene.ts";

// TS 24.083 §1
export default test(async ({ lab, step }) => {
  const { network, alice, bob } = await withPbx(lab);
  const [carol] = await network.attach(lab.modem());
  await (await lab.handset(bob)).equip({ callWaiting: true });
  await lab.call(alice, bob);
  const first = await bob.waitForCall({ from: alice, state: "active" });

  const second = await step("a second call waits", async () => {
    await (await carol.dial(bob)).waitForState("alerting");
    return bob.waitForCall({ from: carol, state: "waiting" });
  });
  await step("it is taken, with the first on hold", async () => {
    await second.answer();
    await first.waitForState("held");
    await lab.waitForSpeech(carol, bob);
  });
  await step("the phone turns back to the first", async () => {
    await first.retrieve();
    await second.waitForState("held");
    await lab.waitForSpeech(alice, bob);
  });
  await step("the second outlives the first", async () => {
    await first.hangUp();
    await first.waitForState("disconnected");
    await second.retrieve();
    await lab.waitForSpeech(carol, bob);
  });
});
