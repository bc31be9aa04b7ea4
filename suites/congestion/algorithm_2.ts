import { type ChannelFilter, test } from "gsmlab";

const ALGORITHM_2 = [
  "network",
  " handover algorithm 2",
  " handover2 assignment 1",
  " handover2 min rxlev -80",
  " handover2 congestion-check 1",
  " handover2 window rxlev averaging 2",
  " handover2 window rxlev neighbor averaging 2",
  " handover2 power budget hysteresis 20",
];

export default test(async ({ lab, step }) => {
  const [busy, spare] = [await lab.bts(), await lab.bts()];
  await busy.setTimeslot(0, 7, "TCH/H");
  await spare.addConfig("cell barred 1");
  const network = await lab.startNetwork({
    bts: [busy, spare],
    codecs: ["fr3", "hr3"],
    config: { bsc: ALGORITHM_2 },
  });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);
  const set = (line: string): Promise<unknown> =>
    network.bsc.vty("configure terminal", "network", "bts 0", `handover2 ${line}`);
  const reaches = async (filter: ChannelFilter): Promise<void> => {
    await network.bsc.waitForChannel(filter, { timeoutMs: 20_000 });
    await lab.waitForSpeech(alice, bob);
  };
  const radio = await lab.radio(alice);

  await step("a congested cell sheds the call that hears its neighbour best", async () => {
    await radio.setLevel(spare, -55);
    await lab.waitForSpeech(alice, bob, { durationMs: 2000 });
    await set("min-free-slots tch/f 4");
    await reaches({ modem: alice, bts: 1 });
  });
  await step("with no neighbour in reach, it moves a call to half rate", async () => {
    await (await lab.radio(bob)).setLevel(spare, -115);
    await lab.waitForSpeech(alice, bob, { durationMs: 2000 });
    await set("min-free-slots tch/f 5");
    await reaches({ modem: bob, bts: 0, codec: "hr3" });
  });
  await step("a call that fades comes back, however full the cell", async () => {
    await radio.setLevel(spare, -88);
    await reaches({ modem: alice, bts: 0 });
  });
});
