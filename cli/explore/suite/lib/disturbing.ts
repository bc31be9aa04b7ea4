// Runs a procedure, and does something to it.
import type { Draft, Interception, InterfaceName, Origin, Procedure, Scene } from "gsmlab";
import { tell } from "./facts.ts";
import { daemonOf, type DaemonName } from "./network.ts";
import { connect, text } from "./steps.ts";
import type { Stage } from "./stage.ts";
import { pause, succeedsWithin } from "./time.ts";

/** How long a message waits for what happens at its moment. Its receiver's timer is longer. */
const HOLD_MS = 2500;
const CUT_MS = 3000;

/** Without anything in its way. */
export async function perform(stage: Stage, name: string, procedure: Procedure): Promise<void> {
  await stage.countMemory();
  if (!(await stage.begin(async () => procedure.prepare?.(stage.scene)))) return;
  const run = async (): Promise<void> => {
    await stage.attempt(name, procedure.run(stage.scene));
    await stage.untilQuiet();
  };
  await stage.watching(run, { inDetail: true });
  await stage.lookForLeftovers();
}

/** `order` tells the relay what to do. With `then` it holds a message, until that has been done. */
export async function disturb(
  stage: Stage,
  procedure: Procedure,
  order: () => Promise<Interception>,
  then?: () => Promise<unknown>,
): Promise<void> {
  await stage.countMemory();
  if (!(await stage.begin(async () => procedure.prepare?.(stage.scene)))) return;
  let hasMet = false;
  await stage.watching(async () => {
    const interception = await order();
    let isOver = false;
    const acting = interception.wait({ timeoutMs: 60_000 }).then(async () => {
      if (!then || isOver) return;
      const work = stage.attempt("What happens meanwhile", then());
      await succeedsWithin(HOLD_MS, work);
      await interception.release();
      await work;
    });
    acting.catch(() => undefined);
    await stage.attempt("The procedure", procedure.run(stage.scene));
    const hasBegun = (await interception.count()) > 0;
    if (hasBegun) await acting;
    await stage.untilQuiet();
    if (!hasBegun && (await interception.count()) > 0) await acting.then(() => stage.untilQuiet());
    isOver = true;
    hasMet = (await interception.count()) > 0;
    await interception.release();
  });
  if (hasMet || !stage.withdraw()) await stage.lookForLeftovers();
}

export async function cut({ relay }: Scene, link: InterfaceName): Promise<void> {
  const order = await relay.cut(link);
  await pause(CUT_MS);
  await order.release();
}

export async function restart(scene: Scene, daemon: DaemonName): Promise<void> {
  await (await daemonOf(scene, daemon)).signal("SIGKILL");
}

/** One that cannot be sent at this moment is left out. */
export async function send({ relay }: Scene, origin: Origin, ...messages: Draft[]): Promise<void> {
  for (const message of messages) {
    await succeedsWithin(HOLD_MS, relay.send(message, origin));
    await pause(20);
    // Its supposed sender must lose the connection too, or would be blamed for keeping it.
    if (message.name === "SCCP Released") {
      const from = origin.from === "MSC" ? "BSC" : "MSC";
      await succeedsWithin(HOLD_MS, relay.send(message, { ...origin, from }));
    }
  }
}

/** What else a phone may be doing, or have done to it. */
export const meanwhile = {
  isCalled: (scene, phone) => connect(scene, scene.carol, scene[phone]),
  calls: (scene, phone) => connect(scene, scene[phone], scene.carol),
  getsSms: (scene, phone) => text(scene.carol, scene[phone]),
  sendsSms: (scene, phone) => text(scene[phone], scene.carol),
  usesUssd: (scene, phone) => scene[phone].ussd("*#100#"),
  switchesOff: (scene, phone) => scene[phone].disconnect(),
  losesChannel: async (scene, phone) => (await scene.lab.handset(scene[phone])).loseChannel(),
  isBarred: async (scene, phone) => {
    const subscriber = `subscriber imsi ${await scene[phone].imsi()} update network-access-mode`;
    await scene.network.hlr.vty(`${subscriber} none`);
    await pause(500);
    await scene.network.hlr.vty(`${subscriber} cs+ps`);
  },
} satisfies Record<string, (scene: Scene, phone: "alice" | "bob") => Promise<unknown>>;

/** Tells `gsmlab explore` the messages of a sound run. */
export async function learn(stage: Stage, name: string, procedure: Procedure): Promise<void> {
  const { scene } = stage;
  if (!(await stage.begin(async () => procedure.prepare?.(scene)))) return;
  await scene.relay.takeMessages();
  await stage.attempt(name, procedure.run(scene));
  await stage.untilQuiet();
  for (const { octets: _, ...message } of await scene.relay.takeMessages())
    tell({ message, of: name });
}
