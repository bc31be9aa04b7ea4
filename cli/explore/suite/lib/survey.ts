// Asks a daemon what its consoles take.
import { readFileSync } from "node:fs";
import type { Console } from "gsmlab";
import { configOf } from "./consoles.ts";
import { tell } from "./facts.ts";
import { daemonOf, type DaemonName } from "./network.ts";
import type { Stage } from "./stage.ts";

/** A log of its own, so that the runner's stays as it is. */
const SPARE_LOG = ["log alarms 2"];
const SYNTAX = /^[a-z][\w-]*( [\w-]+)* [<(][\w<>()|[\] .:/+-]+$/;

/** Tells `gsmlab explore` the daemon's configuration, the commands of each of its nodes, and its variables. */
export async function survey(stage: Stage, name: DaemonName): Promise<void> {
  const daemon = await daemonOf(stage.scene, name);
  const config = await configOf(daemon);
  tell({ daemon: name, config, imsi: await stage.scene.alice.imsi() });
  // An expert also sees the hidden commands.
  await daemon.vty("disable", "enable expert-mode");
  const list = async (...path: string[]): Promise<string[]> =>
    (await daemon.vty(...path, "list")).map((line) => line.trim());
  const texts = await textsIn(daemon);
  const listed = new Set(await list());
  tell({ daemon: name, commands: [...listed] });
  const nodes = [[], ...nodesIn(config)];
  for (const node of nodes) {
    const commands = await list("configure terminal", ...node).catch(() => []);
    for (const command of commands) listed.add(command);
    tell({ daemon: name, node, commands });
  }
  // Older files have deprecated commands and log categories, which only the program's texts show.
  const unlisted = texts.filter((text) => SYNTAX.test(text) && !listed.has(text));
  const levels = texts
    .filter((text) => /^[a-z]{2,8}$/.test(text))
    .map((category) => `logging level ${category} (fatal)`);
  for (const node of [...nodes, SPARE_LOG]) {
    const commands = await knownIn(daemon, node, node === SPARE_LOG ? levels : unlisted);
    tell({ daemon: name, node, commands });
  }
  if (name !== "stp" && name !== "pcu")
    tell({ daemon: name, variables: await variablesOf(daemon, name, texts) });
}

async function textsIn(daemon: Console): Promise<string[]> {
  const words = readFileSync(`/proc/${await daemon.pid()}/cmdline`, "latin1").split("\0");
  const program = readFileSync(words.find((word) => /\/osmo-[\w-]+$/.test(word)) ?? "", "latin1");
  return [...new Set(program.match(/(?<=\0)[a-z][ -~]+(?=\0)/g))];
}

/** The words before a command's first value do nothing, but the daemon tells whether it knows them. */
async function knownIn(daemon: Console, node: string[], commands: string[]): Promise<string[]> {
  const isKnown = (command: string): Promise<boolean> =>
    daemon.vty("configure terminal", ...node, command.replace(/ [<(].*/, "")).then(
      () => false,
      ({ message }: Error) => message.includes("Command incomplete"),
    );
  const known = await Promise.all(commands.map(isKnown));
  return commands.filter((_, index) => known[index]);
}

/** The first of each kind, with the way to it. */
function nodesIn(config: string[]): string[][] {
  const depthOf = (line = ""): number => line.length - line.trimStart().length;
  const [path, nodes]: [string[], Map<string, string[]>] = [[], new Map()];
  for (const [index, line] of config.entries()) {
    path.splice(depthOf(line), Infinity, line.trim());
    const kind = path.map((each) => each.split(" ")[0]).join(" ");
    const isNode = depthOf(config[index + 1]) > depthOf(line);
    if (isNode && !nodes.has(kind) && !/^(log|line|cpu-sched|stats)/.test(kind))
      nodes.set(kind, [...path]);
  }
  return [...nodes.values()];
}

/** CTRL has no list. But each name is a text in the program, and CTRL tells whether it knows it. */
async function variablesOf(daemon: Console, name: DaemonName, texts: string[]): Promise<string[]> {
  const candidates = texts
    .filter((text) => /^[a-z]{2,}([-_][a-z\d]+|-[a-z\d-]+)?( [a-z-]+)?$/.test(text))
    .map((text) => text.replace(" ", "."));
  const places = {
    bsc: ["", "bts.0.", "bts.0.trx.0.", "msc.0."],
    bts: ["", "trx.0."],
    hlr: ["", "subscriber.by-msisdn-7001."],
  };
  const names = (Object.entries(places).find(([each]) => each === name)?.[1] ?? [""]).flatMap(
    (place) => candidates.map((candidate) => place + candidate),
  );
  const isKnown = (variable: string): Promise<boolean> =>
    daemon.ctrl(variable).then(
      () => true,
      ({ message }: Error) => /Write Only|Read Only/i.test(message),
    );
  const known = await Promise.all(names.map(isKnown));
  return names.filter((_, index) => known[index]);
}
