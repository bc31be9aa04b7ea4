// What passes between the operator and a runner pod.
import { z } from "zod";
import { clip } from "../documents/clip.ts";
import { hasCrashed } from "../results/earlier-attempts.ts";
import { deviceFaultSchema, type TestResult } from "../results/run-result.ts";
import { linkSchema } from "./modem-link.ts";
import {
  artifactState,
  FINAL_PHASES,
  holdTime,
  testCounts,
  testSummary,
  type TestRun,
  type TestSummary,
} from "./test-run.ts";

export const PROTOCOL_VERSION = 1;
export const RUNNER_UID = 10001;
export const RUNNER_CONTAINER = "runner";
/** What the runner printed, kept with the artifacts because a stopped run's pod is deleted. */
export const POD_LOG_FILE = "pod.log";

/** Where things are in a runner pod. */
export const MOUNTS = {
  /** The attempt's Secret, with the two files below. */
  run: "/run/gsmlab/run",
  /** `<name>/<key>` for each key or password that is in a Secret. */
  secrets: "/run/gsmlab/secrets",
  ssh: "/run/gsmlab/ssh",
  dbus: "/run/gsmlab/dbus",
  /** The operator has the trials at the same path. */
  trials: "/trials",
  work: "/tmp",
} as const;
export const BUS_IN_POD = `unix:path=${MOUNTS.dbus}/system_bus_socket`;
export const TERMINATION_LOG = "/dev/termination-log";
export const PLAN_FILE = "plan.json";
export const BRIEF_FILE = "brief.json";

/** What a runner must know of the cluster. The plan holds nothing of that. */
export const briefSchema = z.object({
  version: z.literal(PROTOCOL_VERSION),
  lease: z.object({ name: z.string(), seconds: z.number() }),
  /** One for each other node that has modems of the run. */
  links: z.array(linkSchema).optional(),
  /** The hold's length when the run began. */
  holdSeconds: z.number().optional(),
  /** For a pod that has its own virtual lab. */
  ownLab: z
    .object({ rehearse: z.boolean(), fast: z.boolean(), seed: z.number().optional() })
    .optional(),
  /** The plan's trial is an upload, which the runner fetches to that place. */
  fetchesTrial: z.boolean().optional(),
  upload: z.object({
    url: z.string(),
    token: z.string(),
    maxBytes: z.number(),
    /** How long to keep trying while the operator is away. */
    patienceSeconds: z.number(),
  }),
});

export const MAX_MESSAGE = 1000;
export const MAX_TEST_MESSAGE = 300;
export const MAX_TESTS = 300;
export const MAX_ARTIFACT_FILES = 10_000;

/** A run's state, whole each time. With an outcome it is the verdict. */
export const reportSchema = z.object({
  version: z.literal(PROTOCOL_VERSION),
  outcome: z.enum(FINAL_PHASES).optional(),
  message: z.string().max(MAX_MESSAGE),
  counts: testCounts,
  tests: z.array(testSummary).max(MAX_TESTS),
  faults: z.array(deviceFaultSchema),
  artifacts: artifactState.optional(),
  /** The runner has ended before it knew that its radios were off. */
  cutShort: z.boolean().optional(),
  hold: holdTime.optional(),
  /** In a verdict: the trial's packages whose programs ran, or what ran in their place. */
  trial: z.object({ ran: z.array(z.string()), whyUntested: z.string().optional() }).optional(),
});

export type Brief = z.infer<typeof briefSchema>;
export type Report = z.infer<typeof reportSchema>;

export function summaryOf(test: TestResult): TestSummary {
  const { name, outcome, durationMs, failure } = test;
  const message = failure && clip(failure.message, MAX_TEST_MESSAGE);
  const crashed = hasCrashed(test) && { crashed: true };
  return { name, outcome, durationMs: Math.round(durationMs), message, ...crashed };
}

/** A time as Lease objects demand it, with six decimals. */
export function microTime(time: Date): string {
  return time.toISOString().replace("Z", "000Z");
}

/** Where the operator serves an artifact. Without `path`, all of them as a .tar.gz. */
export function artifactUrl(
  run: TestRun,
  path?: string,
  attempt = run.status.attempt ?? 1,
): string {
  const base = `/artifacts/${run.metadata.name}/${attempt}`;
  return path === undefined
    ? `${base}.tar.gz`
    : `${base}/${path.split("/").map(encodeURIComponent).join("/")}`;
}
