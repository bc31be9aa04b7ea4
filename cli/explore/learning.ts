// Asks the daemons what there is to try: the messages of each procedure, and their consoles.
import { z } from "zod";
import { ROLES } from "../../gsm/capture/message.ts";
import { INTERFACE_NAMES } from "../../gsm/capture/interfaces.ts";
import { MESSAGE_NAMES } from "../../gsm/capture/names.ts";
import type { SceneSettings } from "../../runner-image/api/index.ts";
import { UserError } from "../exit.ts";
import type { Bench, Side } from "./bench.ts";
import { isDeath, type Observation } from "./observation.ts";
import { literal, type Probe } from "./probe.ts";
import { DAEMONS } from "./suite/lib/network.ts";

const end = z.object({ role: z.enum(ROLES) });
const message = z.object({
  name: z.enum(MESSAGE_NAMES),
  interface: z.enum(INTERFACE_NAMES),
  from: end,
  to: end,
  elements: z.record(z.string(), z.array(z.number())),
});
const texts = z.array(z.string());
const survey = z.object({
  daemon: z.enum(DAEMONS),
  ...z
    .object({ node: texts, commands: texts, variables: texts, config: texts, imsi: z.string() })
    .partial().shape,
});
const entry = z.object({ reference: z.string(), needs: z.custom<SceneSettings>() });

export type Learnt = z.infer<typeof message>;
export type Survey = z.infer<typeof survey>;

export interface KnownProcedure {
  /** As a test's source has it, such as `procedures.call`. */
  reference: string;
  name: string;
  needs: SceneSettings;
  messages: Learnt[];
}

const recordsOf = <T>(schema: z.ZodType<T>, { records }: Observation): T[] =>
  records.flatMap((each) => schema.safeParse(each).data ?? []);

/** What each of these statements has told. Those with the same settings share a test, unless one ends it. */
async function errands(
  bench: Bench,
  side: Side,
  list: [SceneSettings, code: string][],
  signal: AbortSignal,
): Promise<Observation[]> {
  const unused = { daemons: [], checks: [], perTest: 1, prior: 0, runs: 1, traits: [] };
  const probes = list.map(([settings, code]): Probe => {
    return {
      title: "Learns what to try",
      area: "settings",
      settings,
      group: literal(settings),
      code: () => [code],
      ...unused,
    };
  });
  const found = new Map<Probe, Observation>();
  for (let open = probes; open.length > 0; open = open.filter((each) => !found.has(each))) {
    const groups = [...new Set(open.map(({ group }) => group))];
    const tests = groups.map((group) => open.filter((each) => each.group === group));
    for (const [index, seen] of (await bench.observe(side, tests, signal)).entries())
      for (const [place, probe] of tests[index]?.slice(0, Math.max(seen.begun, 1)).entries() ?? [])
        found.set(probe, partOf(seen, place));
  }
  return probes.flatMap((probe) => found.get(probe) ?? []);
}

function partOf(whole: Observation, probe: number): Observation {
  const starts = whole.records.flatMap((each, index) =>
    each instanceof Object && "begins" in each ? index : [],
  );
  const records = whole.records.slice(starts[probe], starts[probe + 1]);
  return { ...whole, records, facts: whole.facts.filter((fact) => fact.probe === probe) };
}

/** The user's code runs only in a test's process. */
export async function listProcedures(
  bench: Bench,
  own: readonly string[],
  signal: AbortSignal,
): Promise<Omit<KnownProcedure, "messages">[]> {
  const modules = ["procedures", ...own.map((_, index) => `own${index}`)];
  const sources = modules.map(
    (name) => `import { test } from "gsmlab";
import { tell } from "./lib/facts.ts";
import * as all from "./lib/${name}.ts";
export default test(async () => {
  for (const [name, value] of Object.entries(all))
    if (typeof value?.run === "function") tell({ reference: "${name}." + name, needs: value.needs ?? {} });
});`,
  );
  const observations = await bench.run("reference", "findings", sources, signal);
  return observations.flatMap((observation, index) => {
    const [found, file] = [recordsOf(entry, observation), own[index - 1]];
    const problem =
      observation.death ??
      observation.trouble ??
      "expected it to export procedures, each with a function run";
    if (found.length === 0) throw new UserError(file ? `${file}: ${problem}` : problem);
    return found.map((each) => ({ ...each, name: each.reference.replace(/^\w+\./, "") }));
  });
}

/** On the reference. One that fails there has no messages, but a problem. */
export async function learnProcedures(
  bench: Bench,
  listed: Omit<KnownProcedure, "messages">[],
  signal: AbortSignal,
): Promise<(KnownProcedure & { problem?: string | undefined; isDeadly?: boolean })[]> {
  const list = listed.map(({ name, reference, needs }): [SceneSettings, string] => [
    needs,
    `await learn(stage, ${literal(name)}, ${reference});`,
  ]);
  const observations = await errands(bench, "reference", list, signal);
  return listed.map((procedure, index) => {
    const seen = observations[index];
    const hasWorked =
      seen?.facts.some(({ value }) => value === "succeeds") && !seen.facts.some(isDeath);
    if (!seen || !hasWorked)
      return {
        ...procedure,
        messages: [],
        isDeadly: seen?.facts.some(isDeath),
        problem: seen?.trouble ?? seen?.death?.split("\n")[0] ?? "it fails",
      };
    return {
      ...procedure,
      messages: recordsOf(z.object({ message }), seen).map((each) => each.message),
    };
  });
}

export function settingsFor(daemon: string): SceneSettings {
  return ["pcu", "sgsn", "ggsn"].includes(daemon) ? { packetData: "gprs" } : {};
}

export async function surveyConsoles(
  bench: Bench,
  side: Side,
  daemons: readonly string[],
  signal: AbortSignal,
): Promise<Survey[]> {
  const settings = Object.assign({}, ...daemons.map(settingsFor));
  const list = daemons.map((daemon): [SceneSettings, string] => [
    settings,
    `await survey(stage, ${literal(daemon)});`,
  ]);
  return (await errands(bench, side, list, signal)).flatMap((each) => recordsOf(survey, each));
}
