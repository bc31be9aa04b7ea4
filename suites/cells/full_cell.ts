import { test } from "gsmlab";

const TIMESLOTS = [1, 2, 3, 4, 5, 6, 7];

export default test(async ({ lab, step }) => {
  // With no channel for signalling, a phone's first one has to carry its speech.
  const bts = await lab.bts();
  await bts.setTimeslot(0, 0, "CCCH");
  for (const timeslot of TIMESLOTS) await bts.setTimeslot(0, timeslot, "TCH/F");
  const network = await lab.startNetwork({ bts: [bts] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await network.waitForRelease();

  await step("a call changes the mode of its channels", async () => {
    await lab.call(alice, bob);
    for (let leg = 0; leg < 2; leg++) await lab.waitForMessage("Mode Modify Ack");
  });
  await step("with the other channels broken, a third phone is told to wait", async () => {
    const taken = (await network.bsc.channels()).map(({ timeslot }) => timeslot);
    const mark = (state: string): Promise<unknown> =>
      network.bsc.vty(
        ...TIMESLOTS.filter((each) => !taken.includes(each)).map(
          (each) => `bts 0 trx 0 timeslot ${each} sub-slot 0 ${state}`,
        ),
      );
    await mark("borken");
    const carol = await lab.modem();
    await carol.connect(network.plmn);
    await lab.waitForMessage("RR Immediate Assignment Reject");
    await carol.disconnect();
    await mark("unused");
  });
});
