import { z } from "zod";
import { LABELS } from "./names.ts";
import { conditions, observedGeneration, timestamp, worded, type ObjectMeta } from "./object.ts";
import { runOptions, type TestRun } from "./test-run.ts";
import { triageCase, triageSpec } from "./triage.ts";

/** Leaves room in a run's name, and its pod's, for the slot and the position. */
export const MAX_SCHEDULE_NAME = 40;

/** `suite:scenario+scenario`. */
export const SUITE_ENTRY = /^[^./:+][^/:+]*(:[^./:+][^/:+]*(\+[^./:+][^/:+]*)*)?$/;

const historyLimit = z.int().min(0).max(1000).default(30);

export const testScheduleSpec = z
  .object({
    suites: z
      .array(
        worded(
          z.string().max(512),
          SUITE_ENTRY,
          "a suite with its scenarios, such as sms or sms:virtual+cipher-a51",
        ),
      )
      .min(1)
      .max(1000)
      .describe("suite:scenario+scenario entries. The default is the pool's default-suites.conf."),
    startingDeadlineSeconds: z.int().min(1).describe("How late a slot may still start."),
    webhook: z
      .object({
        secretName: worded(
          z.string().max(253),
          /^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$/,
          "the name of a Secret that has the URL",
        ),
        key: z.string().max(253).default("url"),
      })
      .describe("A Secret with the URL that is told about each finished slot."),
    triage: triageSpec,
    ...runOptions,
  })
  .partial()
  .extend({
    schedule: z.string().min(1).max(128).describe("Five cron fields, or a name such as @daily."),
    timeZone: z.string().max(64).default("UTC").describe("An IANA name such as Europe/Berlin."),
    concurrencyPolicy: z
      .enum(["Allow", "Forbid", "Replace"])
      .default("Forbid")
      .describe("What a new slot does while the last is unfinished."),
    suspend: z.boolean().default(false).describe("Start no slots. Started ones go on."),
    successfulJobsHistoryLimit: historyLimit.describe("How many passed slots keep their runs."),
    failedJobsHistoryLimit: historyLimit.describe("How many other slots keep their runs."),
  })
  .describe("When to run which suites, on which build, and whom to tell.");

const activeSlot = z.object({
  slot: z.string(),
  size: z.int().describe("The number of its runs."),
  trial: z.string().optional().describe("The one build that all of the slot's runs test."),
  lacks: z.array(z.string()).optional().describe("The packages that only the previous trial had."),
  toCreate: z.array(z.string()).optional().describe("Its entries, until every run exists."),
});

export const testScheduleStatus = z
  .object({
    conditions,
    active: z.array(activeSlot).describe("Slots that have started and not been reported."),
    nextScheduleTime: timestamp,
    lastScheduleTime: timestamp.describe("The latest slot that was started or missed."),
    lastTrigger: z.string().describe("The trigger annotation that was last acted on."),
    lastSlot: z.string().describe("The slot that lastResult is about."),
    lastResult: z.string().describe("Such as: 7/8 passed."),
    trialPackages: z.array(z.string()).describe("The packages of the latest slot's trial."),
    triage: z.array(triageCase).describe("New failures and their labels, newest first."),
  })
  .partial()
  .extend({ observedGeneration })
  .describe("Its slots, their last result, and what triage has found.");

export type TestScheduleSpec = z.infer<typeof testScheduleSpec>;
export type TestScheduleStatus = z.input<typeof testScheduleStatus>;
export type ActiveSlot = z.infer<typeof activeSlot>;

export interface TestSchedule {
  metadata: ObjectMeta;
  spec: TestScheduleSpec;
  status: TestScheduleStatus;
}

/** A slot's label: its time in UTC as `20260301-020000`, which sorts by age. */
export function slotName(time: Date): string {
  return time.toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
}

export function scheduleOf(run: TestRun): string | undefined {
  return run.metadata.labels?.[LABELS.schedule];
}

export function slotOf(run: TestRun): string {
  return run.metadata.labels?.[LABELS.slot] ?? "";
}

export function bySlot(runs: readonly TestRun[]): Map<string, TestRun[]> {
  const slots = new Map<string, TestRun[]>();
  for (const run of runs) {
    const slot = slots.get(slotOf(run));
    if (slot) slot.push(run);
    else slots.set(slotOf(run), [run]);
  }
  return slots;
}
