// `gsmlab compare`: what a build has changed on the wire.
import { decode, readSource } from "../../core/documents/source.ts";
import { inPlainWords } from "../../core/documents/system-errors.ts";
import { writeComparisonPage } from "./page.ts";
import { type Change, readAccepted, titleOf } from "./differences/changes.ts";
import { hasTshark } from "../../runner-image/run/report/tshark.ts";
import { EXIT, UserError } from "../exit.ts";
import type { AddJunit } from "../junit.ts";
import { Progress, shortPath } from "../local/progress.ts";
import type { RunOptions } from "../local/run.ts";
import { type Comparison, Interrupted, runComparison } from "./comparison.ts";
import { junitOf } from "./junit.ts";
import { openSides, testsOfOneSide } from "./sides.ts";
import { type Tally, tallyOn } from "./tally.ts";

const LISTED_TESTS = 3;

export interface CompareOptions extends RunOptions {
  json?: boolean;
  noise?: boolean;
  accept?: string;
  addJunit?: AddJunit;
}

export async function compare(
  builds: { good: string; bad: string },
  words: readonly string[],
  options: CompareOptions,
): Promise<number> {
  if (!hasTshark()) throw new UserError("compare needs tshark: install the package tshark");
  const accepts = options.accept ? readAccepted(decode(readSource(options.accept))) : [];
  const quiet = new Progress(options.logLevel, {
    print: options.logLevel === "dbg" ? say : () => undefined,
  });
  const { local, other, trials } = await openSides(builds, words, options, quiet);
  const only = other && new Set(other.tests);
  const announce = (line: string, runs: number): Tally => (
    say(line),
    tallyOn(process.stderr, runs)
  );
  const found = await runComparison(local, { trials, other, only, announce }).catch(
    (error: unknown) => {
      if (!(error instanceof Interrupted)) throw error;
    },
  );
  if (!found) return EXIT.interrupted;

  const all = [...(other ? testsOfOneSide(local.tests, other.tests) : []), ...found.changes];
  const accepted = all.filter(({ summary }) =>
    accepts.some(({ pattern }) => pattern.test(summary)),
  );
  const changes = all.filter((change) => !accepted.includes(change));
  for (const { line, pattern } of accepts) {
    if (!all.some(({ summary }) => pattern.test(summary)))
      say(`warning: ${options.accept}:${line}: accepts no change that was found`);
  }
  return report({ ...found, changes }, { ...builds, accepted, folder: local.folder }, options);
}

async function report(
  found: Comparison,
  {
    folder,
    accepted,
    ...builds
  }: { good: string; bad: string; accepted: Change[]; folder: string },
  options: CompareOptions,
): Promise<number> {
  const { changes, runs } = found;
  const uncompared = found.uncompared.map(({ test, reason }) => ({ test, reason }));
  for (const { test, reason } of uncompared) say(`${test} cannot be compared: ${reason}`);
  const noise = [...new Set(found.noise.map(({ subject }) => titleOf(subject)))].sort();
  const { status, headline } = verdictOf(found);
  options.addJunit?.(junitOf(found, headline));
  const compared = { ...builds, changes, accepted, uncompared, noise };
  const page = await writeComparisonPage(folder, { ...compared, runs, headline }).catch(
    (error: Error) => say(`note: there is no page: ${inPlainWords(error.message)}`),
  );
  if (options.json) console.log(JSON.stringify({ ...compared, page }, undefined, 2));
  else {
    if (options.noise) console.log(["Left out as noise:", ...noise].join("\n  "));
    const rest = uncompared.length > 0 ? `, and ${uncompared.length} not compared` : "";
    const counts = `${accepted.length} accepted, ${noise.length} left out as noise`;
    const tests = `${runs.length} test${runs.length === 1 ? "" : "s"}`;
    const scope = status === EXIT.couldNotRun ? `: ${tests} compared` : ` in ${tests}`;
    console.log([...describeChanges(changes), `${headline}${scope}${rest} (${counts})`].join("\n"));
    if (page) console.log(shortPath(page));
  }
  return status;
}

function verdictOf({ changes, runs, uncompared }: Comparison): {
  status: number;
  headline: string;
} {
  const { length } = changes;
  if (length > 0)
    return { status: EXIT.failed, headline: `${length} change${length > 1 ? "s" : ""}` };
  return runs.length === 0 || uncompared.some(({ isTrouble }) => isTrouble)
    ? { status: EXIT.couldNotRun, headline: "Incomplete" }
    : { status: EXIT.passed, headline: "No change" };
}

function say(line: string): void {
  console.error(line);
}

function describeChanges(changes: readonly Change[]): string[] {
  return changes.map(({ kind, summary, tests, alsoOn, alsoIn }) => {
    const more = tests.length > LISTED_TESTS ? ` and ${tests.length - LISTED_TESTS} more` : "";
    const where = `\n    in ${tests.slice(0, LISTED_TESTS).join(", ")}${more}`;
    const also = alsoOn.length > 0 ? `\n    also on ${alsoOn.join(", ")}` : "";
    const others = alsoIn.length > 0 ? `\n    also in ${alsoIn.join(", ")}` : "";
    return summary + others + also + (kind === "verdict" ? "" : where);
  });
}
