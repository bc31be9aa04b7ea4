// Takes one suite from the queue to its result, on other hardware again if a device fails.
import { ConfigError } from "../../core/documents/problems.ts";
import type { Request } from "../../core/request/request.ts";
import { formatSuiteSpec, type SuiteSpec } from "../../core/request/suite-spec.ts";
import { RESULT_VERSION, type RunResult } from "../../core/results/run-result.ts";
import { buildPlan } from "../../core/run-plan/build.ts";
import { writeReports } from "../../runner-image/report/write-reports.ts";
import { rehearsed } from "../rehearsal/stand-ins.ts";
import { executePlan } from "../session/execute-plan.ts";
import type { Agenda, Item } from "./agenda.ts";
import type { Jobs } from "./jobs.ts";
import type { Progress } from "./progress.ts";
import { Reservation, type Held } from "./reservation.ts";
import { createUnique } from "./run-folder.ts";
import type { StateDir } from "./state-dir.ts";

const MAX_ATTEMPTS = 3;

export interface Session {
  readonly agenda: Agenda;
  readonly isRehearsal: boolean;
  readonly jobs: Jobs;
  readonly state: StateDir;
  readonly secretsDir: string | undefined;
  readonly folder: string;
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

export async function runSuite(session: Session, item: Item): Promise<RunResult> {
  if ("conflict" in item) return notRun(session, item, item.conflict);
  const reservation = new Reservation(session.state, session.agenda.lab, item);
  try {
    return await attempts(session, item, reservation);
  } catch (error) {
    if (session.signal.aborted) return notRun(session, item, "Interrupted before it started");
    if (error instanceof ConfigError) return notRun(session, item, error.message);
    throw error;
  } finally {
    await reservation.close();
  }
}

async function attempts(
  session: Session,
  request: Request,
  reservation: Reservation,
): Promise<RunResult> {
  const { jobs, progress, signal } = session;
  const avoid: string[] = [];
  let result: RunResult | undefined;
  for (;;) {
    const held = await reservation.acquire({
      jobs,
      signal,
      avoid,
      onWait: (text) => progress.say(text),
    });
    if (held.type === "refuse") return result ?? notRun(session, request, held.message);
    if (result) progress.say("Trying again on other hardware");
    result = undefined;
    try {
      result = await execute(session, request, held, reservation.descriptors);
    } finally {
      await reservation.release(held.holder, result).finally(held.freeJob);
    }
    const isLabError = result.outcome === "Errored" && result.faults.length > 0;
    if (!isLabError || held.holder.attempt >= MAX_ATTEMPTS) return result;
    avoid.push(...result.faults.map((fault) => fault.deviceId));
  }
}

function execute(
  { agenda, folder, isRehearsal, progress, secretsDir, signal }: Session,
  request: Request,
  { allocation, holder }: Held,
  keepOpen: number[],
): Promise<RunResult> {
  const planned = buildPlan({ ...agenda, request, allocation, holder });
  const plan = isRehearsal ? rehearsed(planned) : planned;
  progress.standIns(plan.rehearsal?.standIns ?? []);
  for (const { kind, label } of holder.devices) progress.debug(`granted ${kind} ${label}`);
  const outputDir = createUnique(folder, formatSuiteSpec(request));
  const onEvent = progress.event.bind(progress);
  return executePlan(plan, { outputDir, signal, onEvent, secretsDir, keepOpen });
}

/** It leaves a report too, so that a CI server sees the suite that did not run. */
async function notRun(
  { folder, isRehearsal, signal }: Session,
  spec: SuiteSpec,
  message: string,
): Promise<RunResult> {
  const outcome = signal.aborted ? "Cancelled" : "Errored";
  const nothing = { tests: [], faults: [], notes: [], programs: [] };
  const rehearsal = isRehearsal ? { standIns: [] } : undefined;
  const result: RunResult = { version: RESULT_VERSION, outcome, message, ...nothing, rehearsal };
  const suite = { name: spec.suite, scenarios: [...spec.scenarios] };
  await writeReports(createUnique(folder, formatSuiteSpec(spec)), suite, { result });
  return result;
}
