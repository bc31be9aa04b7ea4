// What an operator does to a daemon: commands, variables, configurations and signals.
import type { Console, Signal } from "gsmlab";
import { tell, UNKNOWN } from "./facts.ts";
import { daemonOf, type DaemonName, firstCellOf, hasPacketData } from "./network.ts";
import { activate, connect } from "./steps.ts";
import type { Stage } from "./stage.ts";
import { pause, succeedsWithin } from "./time.ts";

/** For a command's effect. */
const EFFECT_MS = 700;
const NO_ANSWER = "gets no answer";
const SHOW_CONFIG = "show running-config";
/** The runner's own, and what changes by itself. */
const NOT_OF_THE_CONFIG = /^(Current configuration|end$|!|$| *(enable )?password )/;

/** Without the numbers in it, some of which differ from run to run. */
async function replyTo(asking: Promise<string | string[]>): Promise<string> {
  try {
    const complaint = [await asking].flat().find((line) => line.startsWith("%"));
    return complaint
      ? `is answered with "${complaint.replace(/0x\w+|\d+/g, "#").slice(0, 80)}"`
      : "is accepted";
  } catch (error) {
    // Some variables only make the daemon send a trap.
    if (error instanceof Error && /CTRL did not answer/.test(error.message)) return NO_ANSWER;
    if (!(error instanceof Error) || error.name !== "Refused") throw error;
    return /Unknown command|Command not found/.test(error.message) ? UNKNOWN : "is refused";
  }
}

export async function configOf(daemon: Console): Promise<string[]> {
  return (await daemon.vty(SHOW_CONFIG)).filter((line) => !NOT_OF_THE_CONFIG.test(line));
}

/** `alice` is in a call, or with packet data in a transfer. */
async function startTraffic({ scene }: Stage): Promise<void> {
  const { alice, bob, network } = scene;
  if (hasPacketData(network)) {
    const context = await activate(scene);
    void succeedsWithin(5000, context.ping(network.internet, { count: 1, bytes: 1400 }));
    return pause(400);
  }
  const [call] = await alice.calls();
  if ((await call?.state()) === "active") return;
  for (const each of [...(await alice.calls()), ...(await bob.calls())]) await each.hangUp();
  await connect(scene, alice, bob);
}

/** A line is a command of the VTY's enable node, or `GET variable`, or `SET variable value`. */
export async function operate(
  stage: Stage,
  name: DaemonName,
  lines: string[],
  { underTraffic = false } = {},
): Promise<void> {
  const daemon = await daemonOf(stage.scene, name);
  if (underTraffic && !(await stage.begin(() => startTraffic(stage)))) return;
  for (const line of lines) {
    tell({ doing: `"${line}"` });
    const [, verb, variable = "", value = ""] = /^(GET|SET) (\S+) ?(.*)/.exec(line) ?? [];
    const ask = (): Promise<string | string[]> =>
      verb === "GET"
        ? daemon.ctrl(variable)
        : verb
          ? daemon.setCtrl(variable, value)
          : daemon.vty(line);
    const run = async (): Promise<void> => stage.note("result", `"${line}"`, await replyTo(ask()));
    if (!underTraffic || /^(show|GET) /.test(line)) await run();
    else
      await stage.watching(() => run().then(() => pause(EFFECT_MS)), {
        inDetail: true,
        suffix: ` after "${line}"`,
      });
    if (stage.fact(`"${line}"`) === NO_ANSWER) return;
  }
}

/** Notes what each line does to the configuration that the daemon writes. */
export async function configure(
  stage: Stage,
  name: DaemonName,
  node: string[],
  lines: string[],
): Promise<void> {
  const daemon = await daemonOf(stage.scene, name);
  let before = await configOf(daemon);
  for (const line of lines) {
    tell({ doing: `"${line}"` });
    const reply = await replyTo(daemon.vty("configure terminal", ...node, line));
    const [old, after] = [new Set(before), await configOf(daemon)];
    const news = after.filter((each) => !old.has(each)).map((each) => each.trim());
    const written = news.length > 0 ? `, and writes "${news.slice(0, 3).join('", "')}"` : "";
    stage.note("result", `"${line}"`, reply + written);
    before = after;
  }
}

/** Starts the daemon again with that configuration, by default the one that it writes. */
export async function reload(stage: Stage, name: DaemonName, config?: string[]): Promise<void> {
  const daemon = await daemonOf(stage.scene, name);
  await daemon.useConfig(...(config ?? (await configOf(daemon))));
  // A restart by a signal would take the old file. A BTS takes its PCU down with it.
  await daemon.stop();
  await daemon.keepAlive(false);
  await daemon.start();
  await daemon.vty("show version");
  await daemon.keepAlive(name === "bts");
  if (name === "bts" && hasPacketData(stage.scene.network))
    await (await firstCellOf(stage.scene).pcu()).start();
}

/** As the daemons' manuals have it: the others reopen the logs or print a report on the memory. */
const ENDING: Signal[] = ["SIGINT", "SIGTERM", "SIGABRT"];

export async function signal(stage: Stage, name: DaemonName, sent: Signal): Promise<void> {
  if (!(await stage.begin())) return;
  const hasEnded = (await (await daemonOf(stage.scene, name)).signal(sent)) !== undefined;
  // Not every daemon has a use for it.
  if (sent === "SIGUSR2")
    stage.note("result", `osmo-${name} at ${sent}`, hasEnded ? "ends" : "runs on");
  else if (hasEnded !== ENDING.includes(sent))
    stage.note("fault", `osmo-${name} ${hasEnded ? "ends at" : "survives"} ${sent}`, "yes");
  if (hasEnded) await pause(2000);
}
