// What several procedures do.
import type { Call, Modem, PacketContext, Scene } from "gsmlab";
import { packetNetworkOf } from "./network.ts";
import { SOON } from "./time.ts";

const BRIEFLY = { timeoutMs: 3000, durationMs: 200, maxLoss: 0.5 };
const peers = new WeakMap<Scene, Map<string, unknown>>();

/** A peer that the scene gets at its first use, and keeps. */
export function peerOf<T>(scene: Scene, name: string, connect: () => Promise<T>): Promise<T> {
  const own = peers.get(scene) ?? new Map<string, unknown>();
  peers.set(scene, own.has(name) ? own : own.set(name, connect()));
  return own.get(name) as Promise<T>;
}

const contexts = new WeakMap<Scene, PacketContext>();

export async function connect({ lab }: Scene, caller: Modem, callee: Modem): Promise<Call> {
  const call = await caller.dial(callee);
  const answer = async (): Promise<void> =>
    (await callee.waitForCall({ from: caller, ...SOON })).answer();
  // That wait ends as soon as the call has failed.
  await Promise.all([call.waitForState("active", SOON), answer()]);
  await lab.waitForSpeech(caller, callee, BRIEFLY);
  return call;
}

export const talk = ({ lab, alice, bob }: Scene): Promise<unknown> =>
  lab.waitForSpeech(alice, bob, BRIEFLY);

export async function hangUp({ alice, bob }: Scene): Promise<void> {
  const [other] = await bob.calls();
  for (const call of await alice.calls()) await call.hangUp();
  await other?.waitForState("disconnected", SOON);
}

let messages = 0;
/** Each is new, and as long as the others. */
export const newText = (): string => `Number ${1000 + ++messages}`;

export async function text(from: Modem, to: Modem): Promise<void> {
  await to.waitForSms(await from.sendSms(to, newText()), SOON);
}

export async function switchOn({ network, alice }: Scene): Promise<void> {
  await alice.connect(network.plmn);
  await network.waitForAttach(alice, SOON);
}

export async function activate(scene: Scene): Promise<PacketContext> {
  const earlier = contexts.get(scene);
  if (earlier && (await earlier.isActive())) return earlier;
  await scene.alice.detachPacket();
  const context = await packetNetworkOf(scene).activate(scene.alice, SOON);
  contexts.set(scene, context);
  return context;
}
