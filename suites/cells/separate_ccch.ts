import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  await bts.setTimeslot(0, 0, "CCCH");
  await bts.setTimeslot(0, 1, "SDCCH8");
  await bts.addConfig(
    "channel-description bs-ag-blks-res 3",
    "channel-description bs-pa-mfrms 4",
    "immediate-assignment pre-chan-ack",
  );
  const network = await lab.startNetwork({ bts: [bts], config: { bsc: ["network", " neci 0"] } });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await network.waitForRelease();

  await step("a paged phone takes a call", () => lab.call(alice, bob));
  await step("the call moves to another timeslot", async () => {
    const { timeslot } = await network.bsc.waitForChannel({ modem: alice });
    await network.bsc.vty(
      `bts 0 trx 0 timeslot ${timeslot} sub-slot 0 reassign-to trx 0 timeslot 5 sub-slot 0`,
    );
    await network.bsc.waitForChannel({ modem: alice, timeslot: 5 });
    await lab.waitForSpeech(alice, bob);
  });
  await step("and the other leg to one of the BSC's choice", async () => {
    const { timeslot } = await network.bsc.waitForChannel({ modem: bob });
    await network.bsc.vty(`bts 0 trx 0 timeslot ${timeslot} sub-slot 0 assignment`);
    for (let count = 0; count < 4; count++) await lab.waitForMessage("RR Assignment Complete");
    await lab.waitForSpeech(alice, bob);
  });
});
