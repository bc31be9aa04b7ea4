// `gsmlab compare`: what a build has changed on the wire.
import { decode, readSource } from "../../core/documents/source.ts";
import { writeComparisonPage } from "../../core/pages/comparison.ts";
import { type Change, changesIn, readAccepted, titleOf } from "../../core/wire/changes.ts";
import type { Runs } from "../../core/wire/differences.ts";
import { hasTshark } from "../../runner-image/report/tshark.ts";
import { EXIT, UserError } from "../exit.ts";
import { checkBuilds, trialOf } from "../local/builds.ts";
import { Progress, shortPath } from "../local/progress.ts";
import { LocalRuns, type RunOptions } from "../local/run.ts";
import { Interrupted, runComparison } from "./comparison.ts";

const LISTED_TESTS = 3;

export interface CompareOptions extends RunOptions {
  json?: boolean;
  noise?: boolean;
  accept?: string;
}

export async function compare(
  builds: { good: string; bad: string },
  words: readonly string[],
  options: CompareOptions,
): Promise<number> {
  if (!hasTshark()) throw new UserError("compare needs tshark: install the package tshark");
  for (const build of Object.values(builds)) checkBuilds([build]);
  const accepts = options.accept ? readAccepted(decode(readSource(options.accept))) : [];
  const say = (line: string): void => console.error(line);
  const quiet = new Progress(options.logLevel, {
    print: options.logLevel === "dbg" ? say : () => undefined,
  });
  const local = await LocalRuns.open(words, options, quiet);
  const [third] = local.origin.builds;
  if (third !== undefined) throw new UserError(`expected two builds, got also ${third}`);
  const trials = {
    good: await trialOf([builds.good], local.folder, quiet),
    bad: await trialOf([builds.bad], local.folder, quiet),
  };
  const found = await runComparison(local, { trials, say }).catch((error: unknown) => {
    if (!(error instanceof Interrupted)) throw error;
  });
  if (!found) return EXIT.interrupted;

  const all = changesIn(found.differences);
  const accepted = all.filter(({ summary }) =>
    accepts.some(({ pattern }) => pattern.test(summary)),
  );
  const changes = all.filter((change) => !accepted.includes(change));
  for (const { line, pattern } of accepts) {
    if (!all.some(({ summary }) => pattern.test(summary)))
      say(`warning: ${options.accept}:${line}: accepts no change that was found`);
  }
  for (const warning of found.runs.flatMap(warningsOf)) say(warning);
  const noise = [...new Set(found.noise.map(({ subject }) => titleOf(subject)))].sort();
  const compared = { ...builds, changes, accepted, noise };
  const page = await writeComparisonPage(local.folder, { ...compared, runs: found.runs });
  if (options.json) console.log(JSON.stringify({ ...compared, page }, undefined, 2));
  else {
    if (options.noise) console.log(["Left out as noise:", ...noise].join("\n  "));
    const counts = `${accepted.length} accepted, ${noise.length} left out as noise`;
    const verdict = `${counted(changes, "change")} in ${counted(found.runs, "test")} (${counts})`;
    console.log([...describeChanges(changes), verdict, shortPath(page)].join("\n"));
  }
  return changes.length > 0 ? EXIT.failed : EXIT.passed;
}

function warningsOf({ test, good }: Runs): string[] {
  const failure = good.find(({ result }) => result.outcome === "failed")?.result.failure;
  return failure ? [`warning: ${test} has failed on the good build: ${failure.message}`] : [];
}

function describeChanges(changes: readonly Change[]): string[] {
  return changes.map(({ kind, summary, tests, alsoOn }) => {
    const more = tests.length > LISTED_TESTS ? ` and ${tests.length - LISTED_TESTS} more` : "";
    const where = `\n    in ${tests.slice(0, LISTED_TESTS).join(", ")}${more}`;
    const also = alsoOn.length > 0 ? `\n    also on ${alsoOn.join(", ")}` : "";
    return summary + also + (kind === "verdict" ? "" : where);
  });
}

function counted({ length }: readonly unknown[], noun: string): string {
  return `${length || "No"} ${noun}${length > 1 ? "s" : ""}`;
}
