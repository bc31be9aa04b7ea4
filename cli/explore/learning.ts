// Asks the daemons what there is to try: the messages of each procedure, and their consoles.
import { z } from "zod";
import { ROLES } from "../../gsm/capture/message.ts";
import { INTERFACE_NAMES } from "../../gsm/capture/interfaces.ts";
import { MESSAGE_NAMES } from "../../gsm/capture/names.ts";
import type { SceneSettings } from "../../runner-image/api/index.ts";
import { UserError } from "../exit.ts";
import type { Bench, Side } from "./bench.ts";
import type { Observation } from "./observation.ts";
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

function errand(settings: SceneSettings, code: string): Probe {
  const unused = { daemons: [], checks: [], group: "", perTest: 1, prior: 0, traits: [] };
  return { title: "Learns what to try", area: "settings", settings, code: [code], ...unused };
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
): Promise<(KnownProcedure & { problem?: string | undefined })[]> {
  const tests = listed.map(({ name, reference, needs }) => [
    errand(needs, `await learn(stage, ${literal(name)}, ${reference});`),
  ]);
  const observations = await bench.observe("reference", tests, signal);
  return listed.map((procedure, index) => {
    const seen = observations[index];
    const hasWorked = seen?.facts.some(({ value }) => value === "succeeds");
    if (!seen || !hasWorked)
      return {
        ...procedure,
        messages: [],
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
  const tests = daemons.map((daemon) => [
    errand(settingsFor(daemon), `await survey(stage, ${literal(daemon)});`),
  ]);
  return (await bench.observe(side, tests, signal)).flatMap((each) => recordsOf(survey, each));
}
