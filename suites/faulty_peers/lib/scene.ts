import type { Interception, Lab, Message, Modem, Network, NetworkOptions, Relay } from "gsmlab";

export interface Scene {
  relay: Relay;
  network: Network;
  alice: Modem;
  bob: Modem;
}

export async function twoPhones(lab: Lab, options: NetworkOptions = {}): Promise<Scene> {
  const relay = await lab.relay();
  const network = await lab.startNetwork(options);
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await network.waitForRelease();
  return { relay, network, alice, bob };
}

/** Dials while the order holds, and gives the BSC's Assignment Failure. */
export async function failedAssignment(
  lab: Lab,
  { network, alice, bob }: Scene,
  order: Interception,
): Promise<Message> {
  const call = await alice.dial(bob);
  const failure = await lab.waitForMessage("Assignment Failure");
  await order.release();
  await call.waitForState("disconnected", { timeoutMs: 60_000 });
  await lab.waitUntil("the phones to leave their channels", () => hasNoPhone(network));
  return failure;
}

export async function hasNoPhone({ bsc }: Network): Promise<boolean> {
  return (await bsc.channels()).every(({ state }) => state === "BORKEN");
}
