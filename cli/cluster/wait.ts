// `--wait`: the progress of TestRuns, their summary, and the exit status.
import { isFinal, requestText, type TestRun } from "../../core/cluster/test-run.ts";
import { EXIT } from "../exit.ts";
import type { AddJunit } from "../junit.ts";
import { follow, followAll } from "./follow.ts";
import { junitOf } from "./junit.ts";
import { type Kubectl, TEST_RUNS } from "./kubectl.ts";
import { saveAll } from "./results.ts";

const CANCELLED_AT_ONCE = 8;

/** Reports runs that have ended, and gives the exit status. A failure says most about the build. */
export async function conclude(
  kubectl: Kubectl,
  runs: readonly TestRun[],
  { addJunit, output }: { addJunit?: AddJunit; output?: string },
): Promise<number> {
  if (addJunit) for (const xml of await junitOf(kubectl, runs)) addJunit(xml);
  if (output !== undefined) await saveAll(kubectl, runs, output);
  const phases = runs.map(({ status }) => status.phase);
  if (phases.includes("Failed")) return EXIT.failed;
  return phases.every((phase) => phase === "Passed") ? EXIT.passed : EXIT.couldNotRun;
}

/** Prints each change of phase, until all have ended. They all have the labels of `selector`. */
export async function awaitAll(
  kubectl: Kubectl,
  first: readonly TestRun[],
  selector: string,
): Promise<TestRun[]> {
  const runs = new Map<string, TestRun>();
  let open = first.length;
  for await (const sighting of followAll(kubectl, first, `--selector=${selector}`)) {
    const run = sighting.isGone ? asDeleted(sighting.run) : sighting.run;
    const { name } = run.metadata;
    const { phase, message } = run.status;
    const before = runs.get(name);
    if (before && isFinal(before)) continue;
    runs.set(name, run);
    if (phase !== undefined && phase !== before?.status.phase)
      console.log(printable(`${phase.padEnd(9)} ${name}: ${message}`));
    if (isFinal(run) && --open === 0) break;
  }
  return [...runs.values()];
}

function asDeleted(run: TestRun): TestRun {
  const status = { phase: "Errored", message: "The TestRun was deleted" } as const;
  return isFinal(run) ? run : { ...run, status: { ...run.status, ...status, artifacts: "Lost" } };
}

export function showSummary(runs: readonly TestRun[]): void {
  console.log();
  for (const { metadata, spec, status } of runs) {
    const { phase = "", passed = "0/0", message } = status;
    console.log(printable(`${phase.padEnd(9)} ${passed}  ${requestText(spec)} (${metadata.name})`));
    if (phase !== "Passed") console.log(printable(`  ${message}`));
  }
  const { length } = runs.filter(({ status }) => status.phase === "Passed");
  console.log(`${length}/${runs.length} suites passed`);
}

/** An aborted CI job must not leave its runs holding the hardware. Returns what ends the watch. */
export function cancelOnSignal(kubectl: Kubectl, ...names: string[]): () => void {
  const cancel = (name: string): Promise<void> =>
    kubectl.patch(TEST_RUNS, name, { spec: { cancel: true } }).then(
      () => console.error(`${name} is being cancelled`),
      (error: Error) => console.error(`gsmlab: could not cancel ${name}: ${error.message}`),
    );
  const cancelAll = async (): Promise<never> => {
    for (let at = 0; at < names.length; at += CANCELLED_AT_ONCE)
      await Promise.all(names.slice(at, at + CANCELLED_AT_ONCE).map(cancel));
    return process.exit(EXIT.interrupted);
  };
  const onSignal = (): void => void cancelAll();
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  return () => process.off("SIGINT", onSignal).off("SIGTERM", onSignal);
}

/** Until the run has ended, or is `ready`. */
export async function showProgress(
  kubectl: Kubectl,
  created: TestRun,
  ready?: (run: TestRun) => boolean,
): Promise<TestRun> {
  let run = created;
  let shown = "";
  for await (run of follow(kubectl, created)) {
    if (isFinal(run)) break;
    const { phase, message } = run.status;
    const line = phase === undefined ? "" : `${phase.padEnd(9)} ${message}`;
    if (line !== shown) console.log(printable(line));
    shown = line;
    if (ready?.(run)) return run;
  }
  const { phase, passed, duration, message, tests = [] } = run.status;
  for (const test of tests)
    console.log(
      printable(
        `  ${test.outcome.padEnd(7)} ${test.name}${test.message ? `: ${test.message}` : ""}`,
      ),
    );
  console.log(
    printable(
      `${[phase, passed, duration && `in ${duration}`].filter(Boolean).join(" ")}: ${message}`,
    ),
  );
  return run;
}

/** Tests write these texts, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, " ");
}
