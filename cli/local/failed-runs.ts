// What `gsmlab run --failed` repeats.
import { randomUUID } from "node:crypto";
import { mkdir, readFile, rm } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { parseJson } from "../../core/documents/json.ts";
import { writeWhole } from "../../core/documents/whole-file.ts";
import type { RunResult } from "../../core/results/run-result.ts";
import type { Tooling } from "../../core/builds/trials/tooling.ts";
import { UserError } from "../exit.ts";
import { statePath } from "../state-home.ts";
import { type Failures, updateRecord } from "./failure-record.ts";
import type { Finished } from "./progress.ts";

export type Origin = Pick<Failures, "builds" | "suitesDir" | "scenariosDir" | "suiteFolders"> &
  Failures["lab"] & {
    readonly tooling: Tooling;
    /** What it repeats. */
    readonly earlier?: Failures | undefined;
  };

export async function rememberFailures(
  output: string,
  tests: Failures["tests"],
  origin: Origin & { hasUsedAll: boolean },
): Promise<void> {
  const { conf, network, virtual, rehearse, fast, tooling, earlier, hasUsedAll } = origin;
  const whole = (list: readonly string[] = []): string[] => list.map((path) => resolve(path));
  const failures: Failures = {
    id: randomUUID(),
    at: Date.now(),
    tests,
    builds: whole(origin.builds),
    lab: {
      conf: conf && resolve(conf),
      network: network && resolve(network),
      virtual,
      rehearse,
      fast,
    },
    suitesDir: whole(origin.suitesDir),
    scenariosDir: whole(origin.scenariosDir),
    suiteFolders: whole(origin.suiteFolders),
    wrappers: tooling.wrappers,
    variables: tooling.variables.map(({ daemon, name }) => ({ daemon, name })),
    hasUsedAll,
  };
  const added = Object.keys(tests).length > 0 ? failures : undefined;
  // Without them, --failed asks for the values.
  if (added && added.variables.length > 0) await keepValues(added, tooling).catch(() => undefined);
  // What a command beside this one has left meanwhile is not of an earlier run.
  const isOutdated = ({ id, at }: Failures): boolean =>
    earlier ? id === earlier.id : at < performance.timeOrigin;
  for (const outdated of await updateRecord(output, isOutdated, added))
    await rm(valuesFile(outdated), { force: true }).catch(() => undefined);
}

/** The tools of that command, and then those given now, which so take their place. */
export async function withEarlierTools(earlier: Failures, given: Tooling): Promise<Tooling> {
  const text = await readFile(valuesFile(earlier), "utf8").catch(() => undefined);
  const values = parseJson(z.array(z.string()), text) ?? [];
  const variables = earlier.variables.flatMap(({ daemon, name }, index) => {
    if (given.variables.some((each) => each.daemon === daemon && each.name === name)) return [];
    const value = values[index];
    if (value !== undefined) return { daemon, name, value };
    throw new UserError(`--failed: give --env ${daemon}:${name}=… again, as the last run had it`);
  });
  const isReplaced = ({ daemon }: { daemon: string }): boolean =>
    given.wrappers.some((each) => each.daemon === daemon);
  return {
    wrappers: [...earlier.wrappers.filter((each) => !isReplaced(each)), ...given.wrappers],
    variables: [...variables, ...given.variables],
  };
}

function valuesFile({ id }: Failures): string {
  return statePath("variables", `${id}.json`);
}

async function keepValues(failures: Failures, { variables }: Tooling): Promise<void> {
  await mkdir(dirname(valuesFile(failures)), { recursive: true });
  await writeWhole(
    valuesFile(failures),
    JSON.stringify(variables.map(({ value }) => value)),
    0o600,
  );
}

/** What was to be repeated, and has had no verdict since, is still to be repeated. */
export function testsToRepeat(
  finished: readonly Finished[],
  owed: Failures["tests"],
): Failures["tests"] {
  const left = new Map(Object.entries(owed));
  for (const name of new Set(finished.map((each) => each.name))) {
    const results = finished.filter((each) => each.name === name).map(({ result }) => result);
    const lists = results.flatMap((result) => listsOf(result, left.get(name)));
    if (lists.length === 0) left.delete(name);
    else left.set(name, lists.some(({ length }) => length === 0) ? [] : [...new Set(lists.flat())]);
  }
  return Object.fromEntries(left);
}

/** No list means nothing, and an empty one the whole request. */
function listsOf({ outcome, tests }: RunResult, owed: string[] | undefined): string[][] {
  const those = (...outcomes: string[]): string[] =>
    tests.filter((test) => outcomes.includes(test.outcome)).map(({ name }) => `=${name}`);
  if (outcome === "Passed") return [];
  if (tests.length === 0 && (owed ?? outcome !== "Cancelled")) return [owed ?? []];
  const bad = outcome === "Cancelled" && !owed ? those("failed") : those("failed", "errored");
  if (bad.length > 0) return [bad];
  return outcome === "Cancelled" ? [] : [those("passed", "known")];
}
