import { test } from "gsmlab";

const ALGORITHM_2 = [
  "network",
  " handover algorithm 2",
  " handover2 assignment 1",
  " handover2 window rxlev averaging 2",
  " handover2 window rxlev neighbor averaging 2",
  " handover2 power budget interval 2",
  " handover2 maximum distance 10",
];
const TIMING_ADVANCE_M = 553;

export default test(async ({ lab, step }) => {
  const [first, second] = [await lab.bts(), await lab.bts()];
  await second.addConfig("cell barred 1");
  const network = await lab.startNetwork({ bts: [first, second], config: { bsc: ALGORITHM_2 } });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const radio = await lab.radio(alice);
  await (await lab.radio(bob)).setLevel(second, -90);
  await lab.call(alice, bob);
  const reaches = async (bts: number): Promise<void> => {
    await network.bsc.waitForChannel({ modem: alice, bts }, { timeoutMs: 60_000 });
    await lab.waitForSpeech(alice, bob);
  };

  await step("a call moves to a cell that it hears better", async () => {
    await radio.setLevel(first, -75);
    await reaches(1);
  });
  await step("and to a weaker one when it is too far from that", async () => {
    await radio.setDistance(12 * TIMING_ADVANCE_M);
    await lab.waitForMessage("Handover Performed", { modem: alice });
    await lab.waitForMessage("Handover Performed", { modem: alice });
    await radio.setDistance(0);
    await reaches(0);
  });
});
