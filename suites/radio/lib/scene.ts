import type { Call, Lab, Modem, Network, NetworkOptions, Radio, TestContext } from "gsmlab";

/** The loops of a BTS take a step every two seconds. */
export const PATIENCE_MS = 60_000;

export interface Scene {
  network: Network;
  alice: Modem;
  bob: Modem;
  /** Alice's. */
  radio: Radio;
}

export async function attached(context: TestContext, options?: NetworkOptions): Promise<Scene> {
  const { lab, measure } = context;
  const network = await lab.startNetwork(options);
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));
  return { network, alice, bob, radio: await lab.radio(alice) };
}

/** Returns Bob's end of the call. */
export function call({ lab, step }: TestContext, { alice, bob }: Scene): Promise<Call> {
  return step("a call carries speech", async () => {
    await alice.dial(bob);
    const incoming = await bob.waitForCall({ from: alice });
    await incoming.answer();
    await lab.waitForSpeech(alice, bob);
    return incoming;
  });
}

/** In dBm, as she has last reported it. NaN before her first report. */
export async function powerOfAlice({ network, alice }: Scene): Promise<number> {
  return (await network.bsc.waitForChannel({ modem: alice })).powerDbm ?? NaN;
}

/** Reads a value until it fits. */
export async function settled<T>(
  lab: Lab,
  what: string,
  read: () => Promise<T>,
  fits: (value: T) => boolean,
): Promise<T> {
  const check = async (): Promise<{ value: T } | false> => {
    const value = await read();
    return fits(value) && { value };
  };
  const seen = async (): Promise<string> => `saw ${String(await read())}`;
  return (await lab.waitUntil(what, check, { timeoutMs: PATIENCE_MS, seen })).value;
}
