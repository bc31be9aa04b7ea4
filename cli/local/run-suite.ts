// Takes one suite from the queue to its result, on other hardware again if a device fails.
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { ConfigError } from "../../core/documents/problems.ts";
import { inPlainWords } from "../../core/documents/system-errors.ts";
import type { Request } from "../../core/lab/request/request.ts";
import { formatSuiteSpec, type SuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { resultAfter } from "../../core/results/earlier-attempts.ts";
import {
  REPORT_FILE,
  RESULT_VERSION,
  type RunEvent,
  type RunResult,
} from "../../core/results/run-result.ts";
import { buildPlan, type PlanInputs } from "../../core/planning/run-plan/build.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { startDecoding } from "../../runner-image/run/report/decoded.ts";
import { writeReports, writeResult } from "../../runner-image/run/report/write-reports.ts";
import { UserError } from "../exit.ts";
import { rehearsed } from "../rehearsal/stand-ins.ts";
import { executePlan } from "../runner-process/execute-plan.ts";
import type { RunSettings } from "../runner-process/settings.ts";
import type { Agenda, Item } from "./agenda.ts";
import type { Attendant } from "./attendant.ts";
import type { Interruption } from "./interruption.ts";
import type { Jobs } from "./jobs.ts";
import type { Finished, Progress } from "./progress.ts";
import { Reservation, type Held } from "./reservation.ts";
import { createUnique } from "./run-folder.ts";
import type { StateDir } from "./state-dir.ts";

const MAX_ATTEMPTS = 3;

/** Its page is still being written: neither the devices nor the next suite wait for that. */
export type Ended = Omit<Finished, "name" | "report"> & { report: Promise<string | undefined> };

/** `own` is the result of the attempt alone, and `result` that of the run so far. */
type Attempted = Ended & { own: RunResult };

/** What the suites of one command share. */
export interface Invocation extends Interruption {
  readonly agenda: Agenda;
  readonly settings: RunSettings;
  readonly hold: RunPlan["hold"];
  readonly attendant: Attendant;
  /** For runs that are compared: the numbers that each request was first dealt. */
  readonly sameNumbers?: Map<string, RunPlan["counters"]> | undefined;
  readonly jobs: Jobs;
  readonly state: StateDir;
  readonly folder: string;
  readonly progress: Progress;
}

export async function runSuite(invocation: Invocation, item: Item): Promise<Ended> {
  if ("conflict" in item) return notRun(invocation, item, item.conflict);
  const reservation = new Reservation(invocation.state, invocation.agenda.lab, item);
  try {
    return await attempts(invocation, item, reservation);
  } catch (error) {
    if (invocation.signal.aborted) return notRun(invocation, item, "Interrupted before it started");
    if (error instanceof ConfigError || error instanceof UserError)
      return notRun(invocation, item, error.message);
    throw error;
  } finally {
    await reservation.close();
  }
}

async function attempts(
  invocation: Invocation,
  request: Request,
  reservation: Reservation,
): Promise<Ended> {
  const { jobs, progress, signal } = invocation;
  /** The results of the attempts that have met a device's fault. */
  const faulted: RunResult[] = [];
  let ended: Attempted | undefined;
  for (;;) {
    const held = await reservation.acquire({
      jobs,
      signal,
      avoid: faulted.flatMap(({ faults }) => faults.map((fault) => fault.deviceId)),
      onWait: (text) => progress.say(text),
    });
    if (held.type === "refuse") return ended ?? notRun(invocation, request, held.message);
    if (ended) progress.say("Trying again on other hardware");
    ended = undefined;
    try {
      ended = await execute(invocation, request, held, {
        keepOpen: reservation.descriptors,
        faulted,
      });
    } finally {
      await reservation.release(held.holder, ended?.own).finally(held.freeJob);
    }
    if (!hasFault(ended.own) || held.holder.attempt >= MAX_ATTEMPTS) return ended;
    faulted.push(ended.own);
    await ended.report;
  }
}

function hasFault({ outcome, faults }: RunResult): boolean {
  return outcome === "Errored" && faults.length > 0;
}

async function execute(
  invocation: Invocation,
  request: Request,
  { allocation, holder }: Held,
  { keepOpen, faulted }: { keepOpen: number[]; faulted: readonly RunResult[] },
): Promise<Attempted> {
  const { agenda, attendant, folder, hold, progress } = invocation;
  const tests = agenda.testsOf(request);
  const plan = planOf(invocation, { ...agenda, tests, hold, request, allocation, holder });
  progress.standIns(plan.rehearsal?.standIns ?? []);
  for (const { kind, label } of holder.devices) progress.debug(`granted ${kind} ${label}`);
  const outputDir = createUnique(folder, formatSuiteSpec(request));
  const attend = attendant.attend.bind(attendant);
  const cores = invocation.settings.coreFolder;
  const coreFolder = cores === undefined ? undefined : join(cores, basename(outputDir));
  const settings = { ...invocation.settings, coreFolder, repeatsNumbers: !!invocation.sameNumbers };
  // A comparison makes many reports, and has a page of its own.
  const isDecoded = plan.resources.bts.length > 0 && !invocation.sameNumbers;
  const decoding = isDecoded ? startDecoding(outputDir) : undefined;
  const onEvent = (event: RunEvent): void => {
    progress.event(event);
    if (event.type === "test-finished") decoding?.add(event.result);
  };
  const isCrowded = invocation.jobs.limit >= availableParallelism() && agenda.items.length > 1;
  const options = { ...invocation, outputDir, onEvent, keepOpen, attend, settings, isCrowded };
  const own = await executePlan(plan, options).catch(async (error: unknown) => {
    await decoding?.finish([]);
    throw error;
  });
  const result = resultAfter(hasFault(own) ? [...faulted, own] : faulted, own);
  if (result !== own) await amendResult(outputDir, result, progress);
  const writeReport = async (): Promise<string | undefined> => {
    await decoding?.finish(result.tests);
    return writePage(outputDir, request, progress);
  };
  return { own, result, isAmended: result !== own, folder: outputDir, report: writeReport() };
}

function planOf({ agenda, sameNumbers, settings }: Invocation, inputs: PlanInputs): RunPlan {
  const [built, name] = [buildPlan(inputs), formatSuiteSpec(inputs.request)];
  const planned = agenda.network?.complete(built) ?? built;
  const counters = sameNumbers?.get(name) ?? planned.counters;
  sameNumbers?.set(name, counters);
  return { ...(settings.rehearse ? rehearsed(planned) : planned), counters };
}

/** Each attempt keeps its own JUnit report. The last one's result and page are the run's. */
async function amendResult(
  outputDir: string,
  result: RunResult,
  progress: Progress,
): Promise<void> {
  if (result.outcome === "Passed") progress.say(`note: ${result.message}`);
  await writeResult(outputDir, result).catch((error: Error) =>
    progress.say(`note: ${inPlainWords(error.message)}`),
  );
}

/** It leaves a report too, so that a CI server sees the suite that did not run. */
async function notRun(
  { folder, settings, progress, signal }: Invocation,
  spec: SuiteSpec,
  message: string,
): Promise<Ended> {
  const outcome = signal.aborted ? "Cancelled" : "Errored";
  const nothing = { tests: [], faults: [], notes: [], programs: [] };
  const rehearsal = settings.rehearse ? { standIns: [] } : undefined;
  const result: RunResult = { version: RESULT_VERSION, outcome, message, ...nothing, rehearsal };
  const suite = { name: spec.suite, scenarios: [...spec.scenarios] };
  const outputDir = createUnique(folder, formatSuiteSpec(spec));
  await writeReports(outputDir, suite, { result });
  return { result, folder: outputDir, report: writePage(outputDir, spec, progress) };
}

/** The verdict stands without it. */
async function writePage(
  outputDir: string,
  spec: SuiteSpec,
  progress: Progress,
): Promise<string | undefined> {
  const { writeReportPage } = await import("../../core/pages/report.ts");
  return writeReportPage(outputDir, formatSuiteSpec(spec)).catch((error: Error) => {
    progress.say(`note: there is no ${REPORT_FILE}: ${inPlainWords(error.message)}`);
    return undefined;
  });
}
