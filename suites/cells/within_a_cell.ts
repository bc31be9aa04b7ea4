import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const config = {
    bsc: ["network", " handover 1", " handover algorithm 2", " handover2 assignment 1"],
  };
  const network = await lab.startNetwork({ authentication: true, encryption: "a5_1", config });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);
  const { timeslot } = await network.bsc.waitForChannel({ modem: alice });
  const channel = (number: number): string => `bts 0 trx 0 timeslot ${number} sub-slot 0`;

  await step("a call is assigned another timeslot", async () => {
    for (const _ of [alice, bob]) await lab.waitForMessage("RR Assignment Complete");
    await network.bsc.vty(`${channel(timeslot)} assignment`);
    await lab.waitForMessage("RR Assignment Complete");
    await lab.waitForSpeech(alice, bob);
    assert.notEqual((await network.bsc.waitForChannel({ modem: alice })).timeslot, timeslot);
  });
  await step("and is handed over to a third", async () => {
    const now = await network.bsc.waitForChannel({ modem: alice });
    await network.bsc.vty(`${channel(now.timeslot)} handover 0`);
    await lab.waitForMessage("Handover Performed", { modem: alice });
    await lab.waitForSpeech(alice, bob);
  });
});
