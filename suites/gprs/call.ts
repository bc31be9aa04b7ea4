import { test } from "gsmlab";

/** More than iperf3 says before its data. */
const UNDER_WAY_BYTES = 1400;

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork({ packetData: true });
  const { sgsn } = network;
  const traits = { features: ["voice"] };
  const modems = await Promise.all([lab.modem(traits), lab.modem(traits)]);
  const [alice, bob] = modems;
  const phones = await Promise.all(modems.map((modem) => network.activate(modem)));
  const untilDataFlows = (): Promise<unknown> =>
    Promise.all(modems.map((modem) => sgsn.waitForUplink(modem, UNDER_WAY_BYTES)));

  const talk = async (): Promise<void> => {
    await step("both upload", untilDataFlows);
    const [outgoing, incoming] = await measure("call_setup", async () => [
      await alice.dial(bob),
      await bob.waitForCall({ from: alice, timeoutMs: 60_000 }),
    ]);
    await incoming.answer();
    await step("both sides hear each other", () => lab.waitForSpeech(alice, bob));
    await outgoing.hangUp();
    await step("both uploads go on", untilDataFlows);
  };
  const uploads = phones.map((phone) => phone.iperf3({ protocol: "tcp", seconds: 10 }));
  await Promise.all([talk(), ...uploads]);
});
