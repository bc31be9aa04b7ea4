import { isDeepStrictEqual } from "node:util";
import { LABELS } from "../../core/api/names.ts";
import { stamped } from "../../core/api/object.ts";
import { isFinal } from "../../core/api/test-run.ts";
import type { TestSchedule, TestScheduleStatus } from "../../core/api/test-schedule.ts";
import type { Context } from "../context.ts";
import { Work } from "../work.ts";
import { Timetable } from "./cron.ts";
import { nextStep } from "./next-step.ts";
import { begin, carryOut, writeStatus } from "./slots.ts";

/** Slots fall on whole minutes. */
const MINUTE_MS = 60_000;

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
    caches.runs.onChange(({ type, object }) => {
      if (object.metadata.labels?.[LABELS.slot] && (type === "gone" || isFinal(object))) wake();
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
    for (const schedule of caches.schedules.values()) {
      if (schedule.metadata.deletionTimestamp || this.#work.isBusy(schedule.metadata.uid)) continue;
      const task = this.#taskFor(schedule);
      if (task) this.#work.start(schedule.metadata.uid, task);
    }
  }

  #taskFor(schedule: TestSchedule): (() => Promise<unknown>) | undefined {
    const { spec, metadata } = schedule;
    const now = new Date();
    const runs = this.#context.caches.runs
      .values()
      .filter(
        (run) =>
          run.metadata.ownerReferences?.[0]?.uid === metadata.uid &&
          !run.metadata.deletionTimestamp,
      );
    const timetable = attempt(() => new Timetable(spec.schedule, spec.timeZone));
    const entries = attempt(() => spec.suites ?? this.#context.configuration.defaultSuites());
    const step = nextStep({
      schedule,
      runs,
      now,
      timetable: timetable instanceof Error ? undefined : timetable,
    });
    if (step.do === "begin") {
      if (!(entries instanceof Error)) return () => begin(this.#context, schedule, step, entries);
    } else if (step.do !== "rest") return () => carryOut(this.#context, schedule, step);

    const problem = [timetable, entries].find((value) => value instanceof Error);
    const next = timetable instanceof Error || spec.suspend ? undefined : timetable.next(now);
    const status = restingStatus(
      schedule,
      problem ?? (step.do === "rest" ? step.message : ""),
      next,
    );
    return isDeepStrictEqual(status, schedule.status)
      ? undefined
      : () => writeStatus(this.#context, schedule, status);
  }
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
