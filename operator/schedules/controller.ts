import { isDeepStrictEqual } from "node:util";
import { LABELS } from "../../core/cluster/names.ts";
import { stamped } from "../../core/cluster/object.ts";
import { clip } from "../../core/documents/clip.ts";
import { MAX_MESSAGE } from "../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun } from "../../core/cluster/test-run.ts";
import {
  scheduleOf,
  slotOf,
  type TestSchedule,
  type TestScheduleStatus,
} from "../../core/cluster/test-schedule.ts";
import { parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { orProblem } from "../configuration.ts";
import type { Context } from "../context.ts";
import { reasonOf } from "../runs/status.ts";
import { Work } from "../work.ts";
import { alert, tell, writeStatus } from "./announce.ts";
import { Timetable } from "./cron.ts";
import { nextStep, type Step } from "./next-step.ts";
import { begin, carryOut } from "./slots.ts";
import { adoptionTask } from "./triage/adopt.ts";
import { followUpTask } from "./triage/follow-up.ts";

/** Slots fall on whole minutes. */
const MINUTE_MS = 60_000;
/** A pass reads every run, so it waits until the grant that follows a run's end has been made. */
const AFTER_RUN_MS = 500;

/** Asks each TestSchedule for its next step, each minute and after each change. */
export class ScheduleController {
  readonly #context: Context;
  readonly #work: Work;

  constructor(context: Context) {
    this.#context = context;
    const onError = (): void => context.metrics.errors.inc({ controller: "schedule" });
    this.#work = new Work({ log: context.log, pass: () => this.#pass(), onError });
  }

  start(): void {
    const { caches, configuration } = this.#context;
    const wake = (): void => this.#work.wake();
    caches.schedules.onChange(wake);
    configuration.onChange(wake);
    let timer: NodeJS.Timeout | undefined;
    caches.runs.onChange((change) => {
      const { type, object: run } = change;
      const isNews =
        type !== "changed" || isFinal(run) || reasonOf(run) !== reasonOf(change.before);
      if (!isNews || !(scheduleOf(run) ?? run.metadata.labels?.[LABELS.triage])) return;
      timer ??= setTimeout(() => {
        timer = undefined;
        wake();
      }, AFTER_RUN_MS);
    });
    const everyMinute = (): void => {
      wake();
      setTimeout(everyMinute, MINUTE_MS - (Date.now() % MINUTE_MS) + 5);
    };
    everyMinute();
  }

  #pass(): void {
    const { caches, isReady } = this.#context;
    if (!isReady()) return void setTimeout(() => this.#work.wake(), 1000);
    const runs = caches.runs.values();
    for (const run of runs) {
      const task = adoptionTask(this.#context, run);
      if (task && !this.#work.isBusy(run.metadata.uid)) this.#work.start(run.metadata.uid, task);
    }
    for (const schedule of caches.schedules.values()) {
      if (schedule.metadata.deletionTimestamp || this.#work.isBusy(schedule.metadata.uid)) continue;
      const task = this.#taskFor(schedule, runs);
      if (task) this.#work.start(schedule.metadata.uid, task);
    }
  }

  #taskFor(schedule: TestSchedule, all: TestRun[]): (() => Promise<unknown>) | undefined {
    const { spec } = schedule;
    const now = new Date();
    const timetable = attempt(() => new Timetable(spec.schedule, spec.timeZone));
    const entries = attempt(() => spec.suites ?? this.#context.configuration.defaultSuites());
    const step = nextStep({
      schedule,
      ...runsOf(schedule, all),
      now,
      timetable: timetable instanceof Error ? undefined : timetable,
    });
    if (step.do === "begin") {
      if (!(entries instanceof Error)) return () => begin(this.#context, schedule, step, entries);
    } else if (step.do !== "rest") return () => carryOut(this.#context, schedule, step);

    const problem =
      [timetable, entries].find((value) => value instanceof Error) ??
      (entries instanceof Error ? undefined : this.#problemOf(entries, schedule.spec.files));
    const next = timetable instanceof Error || spec.suspend ? undefined : timetable.next(now);
    return this.#rest(schedule, step, problem, next) ?? followUpTask(this.#context, schedule);
  }

  /** A slot still starts, since its other entries may be sound. */
  #problemOf(entries: readonly string[], files: string | undefined): Error | undefined {
    const { configuration } = this.#context;
    const [first, ...more] = entries.flatMap((entry) => {
      const request = orProblem(() => {
        const { suite, scenarios } = parseSuiteSpec(entry);
        return configuration.request({ suite, scenarios: [...scenarios], files });
      });
      return request instanceof Error ? `${entry} cannot run: ${request.message}` : [];
    });
    const others = more.length > 0 ? ` (and ${more.length} more of its suites)` : "";
    return first === undefined ? undefined : new Error(clip(first, MAX_MESSAGE) + others);
  }

  /** A slot that is due and does not start is told of once, when the condition first says so. */
  #rest(
    schedule: TestSchedule,
    step: Step & { do: "begin" | "rest" },
    problem: Error | undefined,
    next: Date | undefined,
  ): (() => Promise<void>) | undefined {
    const context = this.#context;
    const state =
      step.do === "begin"
        ? new Error(`The slot that is due cannot start: ${problem?.message}`)
        : (problem ?? step.message);
    const status = restingStatus(schedule, state, next);
    if (isDeepStrictEqual(status, schedule.status)) return undefined;
    return async () => {
      await writeStatus(context, schedule, status);
      const message = readyMessage(status) ?? "";
      if (message === readyMessage(schedule.status)) return;
      if (state instanceof Error) await alert(context, schedule, "Invalid", message);
      else if (step.do === "rest" && step.delayed)
        tell(context, schedule, { type: "Warning", reason: "SlotDelayed", message });
    };
  }
}

function runsOf(
  { metadata }: TestSchedule,
  all: TestRun[],
): { runs: TestRun[]; orphans: TestRun[] } {
  const [runs, orphans]: [TestRun[], TestRun[]] = [[], []];
  for (const run of all) {
    if (run.metadata.deletionTimestamp) continue;
    const owner = run.metadata.ownerReferences?.[0];
    if (owner?.uid === metadata.uid) runs.push(run);
    else if (!owner && wasMadeBy(metadata.name, run)) orphans.push(run);
  }
  return { runs, orphans };
}

/** A person's copy under another name has the labels too, and is theirs to delete. */
function wasMadeBy(schedule: string, run: TestRun): boolean {
  const number = run.metadata.name.replace(`${schedule}-${slotOf(run)}-`, "");
  return scheduleOf(run) === schedule && /^\d+$/.test(number);
}

function readyMessage({ conditions }: TestScheduleStatus): string | undefined {
  return conditions?.find(({ type }) => type === "Ready")?.message;
}

function restingStatus(
  { metadata, status }: TestSchedule,
  state: string | Error,
  next: Date | undefined,
): TestScheduleStatus {
  const conditions = stamped(
    typeof state === "string"
      ? [{ type: "Ready", status: "True", reason: "Scheduled", message: state }]
      : [
          { type: "Ready", status: "False", reason: "Invalid", message: state.message },
          { type: "Stalled", status: "True", reason: "Invalid", message: state.message },
        ],
    status.conditions,
    new Date().toISOString(),
  );
  const { nextScheduleTime: _, ...rest } = status;
  const nextScheduleTime = next?.toISOString().replace(".000", "");
  return {
    ...rest,
    conditions,
    observedGeneration: metadata.generation,
    ...(next && { nextScheduleTime }),
  };
}

function attempt<T>(compute: () => T): T | Error {
  try {
    return compute();
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error));
  }
}
