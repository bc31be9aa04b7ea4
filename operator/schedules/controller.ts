import { isDeepStrictEqual } from "node:util";
import { LABELS } from "../../core/api/names.ts";
import { stamped } from "../../core/api/object.ts";
import { isFinal, type TestRun } from "../../core/api/test-run.ts";
import {
  slotName,
  type ActiveSlot,
  type TestSchedule,
  type TestScheduleStatus,
} from "../../core/api/test-schedule.ts";
import { ConfigError } from "../../core/config/problems.ts";
import { parseSuiteSpec } from "../../core/request/suite-spec.ts";
import type { Context } from "../context.ts";
import type { Notice } from "../kube/events.ts";
import { KINDS, referenceTo } from "../kube/kinds.ts";
import { CONFLICT, isRefusal } from "../kube/transport.ts";
import { Work } from "../work.ts";
import { Timetable } from "./cron.ts";
import { nextStep, type Step } from "./next-step.ts";
import { post, slotMessage, slotResult } from "./webhook.ts";

/** Slots fall on whole minutes. */
const MINUTE_MS = 60_000;

/** Starts each TestSchedule's slots. A slot is in the status before any of its runs exists. */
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
      if (!(entries instanceof Error)) return () => this.#begin(schedule, step, entries);
    } else if (step.do !== "rest") return () => this.#carryOut(schedule, step);

    const problem = [timetable, entries].find((value) => value instanceof Error);
    const next = timetable instanceof Error || spec.suspend ? undefined : timetable.next(now);
    const status = restingStatus(
      schedule,
      problem ?? (step.do === "rest" ? step.message : ""),
      next,
    );
    return isDeepStrictEqual(status, schedule.status)
      ? undefined
      : () => this.#write(schedule, status);
  }

  async #begin(
    schedule: TestSchedule,
    { slot, mark }: Step & { do: "begin" },
    toCreate: string[],
  ): Promise<void> {
    const { spec, status } = schedule;
    const resolved =
      spec.trial === undefined ? undefined : await this.#context.resolveTrial(spec.trial);
    // A trial that is not there goes on as it is, so that the slot's runs report it.
    const trial = resolved && "folder" in resolved ? resolved.folder : spec.trial;
    const active = [...(status.active ?? []), { slot, size: toCreate.length, trial, toCreate }];
    await this.#write(schedule, { ...status, ...mark, active });
    this.#tell(schedule, {
      type: "Normal",
      reason: "SlotStarted",
      message: `Slot ${slot} started`,
    });
  }

  async #carryOut(
    schedule: TestSchedule,
    step: Exclude<Step, { do: "begin" | "rest" }>,
  ): Promise<void> {
    const { api, caches } = this.#context;
    switch (step.do) {
      case "create":
        return this.#create(schedule, step.slot, step.entries);
      case "report":
        return this.#report(schedule, step.slot, step.runs);
      case "miss": {
        await this.#write(schedule, {
          ...schedule.status,
          lastScheduleTime: step.time.toISOString(),
        });
        const message = `Slot ${slotName(step.time)} is past its startingDeadlineSeconds`;
        return this.#tell(schedule, { type: "Warning", reason: "SlotMissed", message });
      }
      case "cancel":
        for (const { metadata } of step.runs) {
          caches.runs.put(
            await api.patch(KINDS.testRun, metadata.name, { spec: { cancel: true } }),
          );
        }
        return;
      case "delete":
        for (const run of step.runs) {
          await api.delete(KINDS.testRun, run.metadata.name, { uid: run.metadata.uid });
          caches.runs.remove(run);
        }
    }
  }

  async #create(
    schedule: TestSchedule,
    { slot, size, trial }: ActiveSlot,
    entries: string[],
  ): Promise<void> {
    const { api, caches } = this.#context;
    const { metadata, status } = schedule;
    const { priority, timeout, queueTimeout, image } = schedule.spec;
    for (const [index, entry] of entries.entries()) {
      const name = `${metadata.name}-${slot}-${String(index + 1).padStart(String(size).length, "0")}`;
      if (caches.runs.get(name)) continue;
      try {
        const { suite, scenarios } = parseSuiteSpec(entry);
        const run = await api.create(KINDS.testRun, {
          metadata: {
            name,
            labels: { [LABELS.schedule]: metadata.name, [LABELS.slot]: slot },
            ownerReferences: [referenceTo(KINDS.testSchedule, schedule)],
          },
          spec: { suite, scenarios: [...scenarios], priority, timeout, queueTimeout, image, trial },
        });
        caches.runs.put(run);
      } catch (error) {
        if (!(error instanceof ConfigError) && (!isRefusal(error) || error.code === CONFLICT))
          throw error;
        this.#tell(schedule, {
          type: "Warning",
          reason: "RunNotCreated",
          message: `${entry}: ${error.message}`,
        });
      }
    }
    const active = status.active?.map((other) =>
      other.slot === slot ? { slot, size, trial } : other,
    );
    await this.#write(schedule, { ...status, active });
  }

  /** The status changes after the post, so a crash between the two repeats a message, never drops it. */
  async #report(schedule: TestSchedule, slot: ActiveSlot, runs: TestRun[]): Promise<void> {
    const { api, caches } = this.#context;
    const { metadata, spec } = schedule;
    if (spec.webhook) {
      const value = (await api.get(KINDS.secret, spec.webhook.secretName))?.data?.[
        spec.webhook.key
      ];
      const url = Buffer.from(value ?? "", "base64")
        .toString()
        .trim();
      const problem = await post(url, slotMessage(metadata.name, slot, runs));
      const message = `The webhook was not told of slot ${slot.slot}: ${problem}`;
      if (problem) this.#tell(schedule, { type: "Warning", reason: "WebhookFailed", message });
    }
    // The post takes time, and a conflict now would repeat it.
    const cached = caches.schedules.get(metadata.name);
    const current = cached?.metadata.uid === metadata.uid ? cached : schedule;
    const { status } = current;
    const result = slotResult(slot, runs);
    const latest = slot.slot > (status.lastSlot ?? "") && {
      lastSlot: slot.slot,
      lastResult: result,
    };
    await this.#write(current, {
      ...status,
      ...latest,
      active: status.active?.filter((other) => other.slot !== slot.slot),
    });
    this.#tell(schedule, {
      type: "Normal",
      reason: "SlotFinished",
      message: `Slot ${slot.slot}: ${result}`,
    });
  }

  async #write(schedule: TestSchedule, status: TestScheduleStatus): Promise<void> {
    const { api, caches } = this.#context;
    caches.schedules.put(await api.replace(KINDS.testSchedule, { ...schedule, status }, "status"));
  }

  #tell(schedule: TestSchedule, notice: Notice): void {
    this.#context.record(referenceTo(KINDS.testSchedule, schedule), notice);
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
