import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  // Two traffic channels, and none for signalling: a phone's first channel has to carry its speech.
  const small = await lab.bts();
  await small.setTimeslot(0, 0, "CCCH");
  for (const timeslot of [1, 2, 3, 4, 5, 6, 7])
    await small.setTimeslot(0, timeslot, timeslot <= 2 ? "TCH/F" : "PDCH");
  const network = await lab.startNetwork({ bts: [small] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await network.waitForRelease();

  await step("a call changes the mode of its channels", async () => {
    await lab.call(alice, bob);
    assert.equal((await lab.messages("Mode Modify Ack")).length, 2);
  });
  await step("a third phone is told to wait", async () => {
    const carol = await lab.modem();
    await network.addSubscriber(carol);
    await carol.connect(network.plmn);
    await lab.waitForMessage("RR Immediate Assignment Reject");
    await (await alice.waitForCall({ state: "active" })).hangUp();
    await network.waitForAttach(carol);
  });
});
