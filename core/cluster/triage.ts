// A schedule's follow-up of new failures: its settings, and what it finds.
import { z } from "zod";

export const TRIAGE_LABELS = [
  "Regression",
  "Crash",
  "Flaky",
  "LabFault",
  "Device",
  "Undecided",
] as const;

export const triageSpec = z
  .object({
    maxRuns: z.int().min(1).max(100).default(20).describe("Follow-up runs for each failure."),
    maxFailures: z.int().min(1).max(50).default(10).describe("Failures followed up in each slot."),
  })
  .describe("Follow up each new failure, to tell a regression from a fault of the lab.");

const build = z.object({ trial: z.string(), image: z.string() }).partial();

export const triageCase = z.object({
  run: z.string().describe("The TestRun in which the test failed."),
  test: z.string(),
  bad: build.describe("The build that it failed on."),
  good: build.describe("The build that it last passed on."),
  between: z
    .array(z.string())
    .optional()
    .describe("The trials between them, until it has a label."),
  unsearched: z.int().optional().describe("How many more lie between them than are listed."),
  unfit: z
    .array(z.object({ trial: z.string(), reason: z.string() }))
    .optional()
    .describe("The trials that lack a package under suspicion, until it has a label."),
  label: z.enum(TRIAGE_LABELS).optional().describe("Missing while it is being followed up."),
  message: z.string().optional(),
  firstBad: z.string().optional().describe("Of a regression: the trial that broke the test."),
  lastGood: z.string().optional(),
  device: z.string().optional().describe("The id of the device that the failure is tied to."),
  evidence: z.array(z.string()).optional().describe("The follow-up TestRuns, in order."),
});

/** The devices that a follow-up run must get, in the order of its wants, and must not get. */
export const deviceChoice = z.object({ pins: z.array(z.string()), avoid: z.array(z.string()) });

export type Build = z.infer<typeof build>;
export type TriageCase = z.infer<typeof triageCase>;
export type DeviceChoice = z.infer<typeof deviceChoice>;
export type Finding = Required<Pick<TriageCase, "label" | "message">> &
  Pick<TriageCase, "firstBad" | "lastGood" | "device">;
