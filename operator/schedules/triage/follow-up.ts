// The writes that take a new failure from its slot's report to its label.
import { ANNOTATIONS, LABELS, sha256 } from "../../../core/cluster/names.ts";
import { clip } from "../../../core/documents/clip.ts";
import { MAX_TEST_MESSAGE, MOUNTS } from "../../../core/cluster/runner-protocol.ts";
import { isFinal, requestText, type TestRun } from "../../../core/cluster/test-run.ts";
import { scheduleOf, type TestSchedule } from "../../../core/cluster/test-schedule.ts";
import type { Finding, TriageCase } from "../../../core/cluster/triage.ts";
import { isSameFailure, type Symptom } from "../../../core/builds/bisect/same-failure.ts";
import { readResult } from "../../../core/results/read-result.ts";
import type { Context } from "../../context.ts";
import { KINDS, referenceTo } from "../../kube/kinds.ts";
import { CONFLICT, isRefusal } from "../../kube/transport.ts";
import { artifactId } from "../../runs/record.ts";
import { reasonOf } from "../../runs/status.ts";
import { notify, tell, updateStatus } from "../announce.ts";
import { triageMessage } from "../webhook.ts";
import { unlessCrashed } from "./crash.ts";
import { nextMove, type Probe, type Result } from "./investigation.ts";
import { newFailures } from "./new-failures.ts";
import { searchRange } from "./search-range.ts";

/** Below every other run, so that follow-ups get only what nobody waits for. */
const PRIORITY = -1000;
const QUEUE_TIMEOUT = "24h";
const MAX_CASES = 100;

/** The cases that a slot's report opens. They are stored with it, and so exactly once. */
export async function openCases(
  { caches, artifacts, trialFolder }: Context,
  { metadata, spec }: TestSchedule,
  slot: readonly TestRun[],
): Promise<TriageCase[]> {
  if (!spec.triage) return [];
  const { maxFailures } = spec.triage;
  const history = caches.runs.values().filter((run) => scheduleOf(run) === metadata.name);
  const open = async (failure: TriageCase, index: number): Promise<TriageCase> => {
    const message = `Not followed up: triage.maxFailures allows ${maxFailures} for a slot`;
    if (index >= maxFailures) return { ...failure, label: "Undecided", message };
    const run = caches.runs.get(failure.run);
    const result =
      run &&
      (await readResult(
        artifacts.folder({ uid: artifactId(run), attempt: run.status.attempt ?? 1 }),
      ));
    return {
      ...failure,
      ...(await searchRange(MOUNTS.trials, failure, result?.programs, trialFolder)),
    };
  };
  return Promise.all(newFailures(slot, history).slice(0, MAX_CASES).map(open));
}

/** Newest first, without those whose run has gone. Open cases are dropped last. */
export function keptCases({ caches }: Context, cases: readonly TriageCase[]): TriageCase[] {
  const alive = cases.filter(({ run }) => caches.runs.get(run));
  const kept = new Set(
    alive
      .toSorted((a, b) => Number(Boolean(a.label)) - Number(Boolean(b.label)))
      .slice(0, MAX_CASES),
  );
  return alive.filter((each) => kept.has(each));
}

/** The next write for any of the schedule's open cases. Each has one follow-up run at a time. */
export function followUpTask(
  context: Context,
  schedule: TestSchedule,
): (() => Promise<void>) | undefined {
  const { runs } = context.caches;
  for (const failure of schedule.status.triage?.filter(({ label }) => !label) ?? []) {
    const failed = runs.get(failure.run);
    const earlier = followUpsOf(context, failure);
    const close = (finding: Finding): Promise<void> =>
      label(context, schedule, {
        ...failure,
        ...finding,
        evidence: earlier.map(({ metadata }) => metadata.name),
      });
    if (!failed) return () => close({ label: "Undecided", message: "Its TestRun was deleted" });
    const last = earlier.at(-1);
    // Nothing remembers it, so it is made again, and then waits behind the slot.
    if (last && holdsUpSlot(context, schedule, last)) return () => runs.delete(last);
    if (!earlier.every(isFinal)) continue;
    if (!schedule.spec.triage)
      return () => close({ label: "Undecided", message: "Triage was turned off" });
    const results = earlier.map((run) => resultOf(run, failure.test, failed));
    const move = nextMove(
      failure,
      failed.status.resources ?? [],
      results,
      schedule.spec.triage.maxRuns,
    );
    if (move.type === "label")
      return () => close(unlessCrashed(move.finding, [failed, ...earlier], failure.test));
    const name = followUpName(failure, earlier.length + 1);
    return () =>
      launch(context, failed, { name, test: failure.test }, move.probe).catch((error: unknown) => {
        if (!isRefusal(error) || error.code === CONFLICT) throw error;
        return close({
          label: "Undecided",
          message: `A follow-up run was refused: ${error.message}`,
        });
      });
  }
  return undefined;
}

/** Given by the case and the number alone, so that no restart can make a second one. */
function followUpName({ run, test }: TriageCase, number: number): string {
  return `${run}-triage-${sha256(test).slice(0, 6)}-${number}`;
}

function followUpsOf({ caches }: Context, failure: TriageCase): TestRun[] {
  const found: TestRun[] = [];
  for (let run; (run = caches.runs.get(followUpName(failure, found.length + 1)));) found.push(run);
  return found;
}

/** Only once it runs: the devices of a pod that has yet to start would wait out its lease. */
function holdsUpSlot({ caches }: Context, schedule: TestSchedule, followUp: TestRun): boolean {
  if (followUp.status.phase !== "Running" || !schedule.status.active?.length) return false;
  const waitsForIt = (run: TestRun): boolean =>
    scheduleOf(run) === schedule.metadata.name &&
    reasonOf(run) === "Busy" &&
    (run.status.message ?? "").includes(followUp.metadata.name);
  return caches.runs.values().some(waitsForIt);
}

function resultOf(run: TestRun, test: string, failed: TestRun): Result {
  const { retries, message = "" } = run.status;
  const outcome = run.status.tests?.find(({ name }) => name === test)?.outcome;
  if (outcome === "passed" || outcome === "known") return { outcome: "passed" };
  if (outcome === "failed") {
    const own = symptomOf(run, test);
    if (isSameFailure(own, symptomOf(failed, test))) return { outcome };
    return { outcome: "untestable", message: `it fails in another way: ${own.message}` };
  }
  const isImpossible = reasonOf(run) === "NoOtherHardware" && !retries;
  return { outcome: isImpossible ? "impossible" : "untestable", message };
}

function symptomOf({ status }: TestRun, test: string): Symptom {
  const message = status.tests?.find(({ name }) => name === test)?.message ?? "";
  return { message, labels: status.resources?.map(({ label }) => label) };
}

/** The failed run owns it, and so takes its evidence along when it is deleted. */
async function launch(
  { api, caches }: Context,
  failed: TestRun,
  { name, test }: { name: string; test: string },
  { build, pins, avoid }: Probe,
): Promise<void> {
  const {
    suite,
    scenarios,
    files,
    rehearse,
    fast,
    timeout,
    queueTimeout = QUEUE_TIMEOUT,
  } = failed.spec;
  const run = await api.create(KINDS.testRun, {
    metadata: {
      name,
      labels: { [LABELS.triage]: failed.metadata.uid },
      annotations: { [ANNOTATIONS.devices]: JSON.stringify({ pins, avoid }) },
      ownerReferences: [referenceTo(KINDS.testRun, failed)],
    },
    spec: {
      suite,
      scenarios,
      tests: [`=${test}`],
      priority: PRIORITY,
      files,
      rehearse,
      fast,
      timeout,
      queueTimeout,
      ...build,
    },
  });
  caches.runs.put(run);
}

async function label(
  context: Context,
  schedule: TestSchedule,
  labelled: TriageCase & Finding,
): Promise<void> {
  const {
    between: _,
    unfit: _unfit,
    ...closed
  } = {
    ...labelled,
    message: clip(labelled.message, MAX_TEST_MESSAGE),
  };
  const spec = context.caches.runs.get(closed.run)?.spec;
  const subject = spec ? `${requestText(spec)} ${closed.test}` : closed.test;
  await notify(
    context,
    schedule,
    `the label of ${closed.run}`,
    triageMessage(schedule.metadata.name, subject, closed),
  );
  await updateStatus(context, schedule, (status) => ({
    ...status,
    triage: status.triage?.map((each) =>
      each.run === closed.run && each.test === closed.test ? closed : each,
    ),
  }));
  const message = `${subject} in ${closed.run}: ${closed.label}. ${closed.message}`;
  tell(context, schedule, { type: "Normal", reason: "Triaged", message });
}
