import assert from "node:assert/strict";
import type { Bts, ChannelCombination, Codec, Lab, TestContext } from "gsmlab";

const SWITCH = { timeoutMs: 30_000 };

interface Layout {
  dynamic: ChannelCombination;
  /** Just enough for one call, which so must take those that the packets took. */
  timeslots: number[];
  codec: Codec;
  speech: "TCH/F" | "TCH/H";
}

export async function switchThereAndBack(
  { lab, step }: TestContext,
  layout: Layout,
): Promise<void> {
  const { dynamic, timeslots, codec, speech } = layout;
  const bts = await lab.bts();
  await bts.setTrxCount(1);
  // The others can carry neither the call nor packets. A nanoBTS allows no more SDCCH.
  const useless = bts.type === "ipa-nanobts" ? "TCH/H" : "SDCCH8";
  for (const timeslot of [2, 3, 4, 5, 6, 7]) {
    await bts.setTimeslot(0, timeslot, timeslots.includes(timeslot) ? dynamic : useless);
  }
  const network = await lab.startNetwork({ bts: [bts], codecs: [codec], packetData: true });
  const { bsc, internet } = network;
  const modems = await Promise.all([lab.modem(), lab.modem()]);
  const [alice, bob] = modems;
  const phones = await Promise.all(modems.map((modem) => network.activate(modem)));
  const allBecome = (type: string): Promise<unknown> =>
    Promise.all(
      timeslots.map((timeslot) => bsc.waitForTimeslot({ bts: 0, trx: 0, timeslot }, type, SWITCH)),
    );
  const carryPackets = async (): Promise<void> => {
    await allBecome("PDCH");
    await Promise.all(phones.map((phone) => phone.ping(internet, { count: 2, timeoutMs: 30_000 })));
  };

  await step("they carry packets", carryPackets);
  if (dynamic === "TCH/F_PDCH" && bts.type === "osmo-bts-trx") {
    await step("the phones fall silent", () => untilNoTransfer(lab, bts));
  }
  await step(`as ${speech}, they carry a call`, async () => {
    const call = await alice.dial(bob);
    await (await bob.waitForCall({ from: alice })).answer();
    await lab.waitForSpeech(alice, bob);
    await allBecome(speech);
    const channels = await Promise.all(modems.map((modem) => bsc.waitForChannel({ modem, codec })));
    assert.deepEqual(new Set(channels.map(({ timeslot }) => timeslot)), new Set(timeslots));
    await call.hangUp();
  });
  await step("they carry packets again", carryPackets);
}

/** osmo-bts-trx 1.5 crashes on an uplink block that comes while such a timeslot leaves PDCH. */
async function untilNoTransfer(lab: Lab, bts: Bts): Promise<void> {
  const pcu = await bts.pcu();
  const isIdle = async (): Promise<boolean> =>
    !(await pcu.vty("show tbf all")).some((line) => line.includes("TFI="));
  await lab.waitUntil("the PCU to end its last TBF", isIdle, SWITCH);
}
