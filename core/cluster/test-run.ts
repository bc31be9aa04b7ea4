import { z } from "zod";
import { formatSuiteSpec } from "../lab/request/suite-spec.ts";
import { duration } from "./duration.ts";
import {
  conditions,
  observedGeneration,
  rules,
  timestamp,
  worded,
  type ObjectMeta,
} from "./object.ts";
import { UPLOAD_NAME } from "./uploads.ts";

export const FINAL_PHASES = ["Passed", "Failed", "Errored", "Cancelled"] as const;
export const PHASES = ["Queued", "Starting", "Running", ...FINAL_PHASES] as const;

/** One path component that is neither hidden nor a list of names. */
const libraryName = (expected: string): z.ZodString =>
  worded(z.string().max(128), /^[^./:+\n][^/:+\n]*$/, `${expected} without / : + or a leading dot`);

/** The fields that a TestSchedule passes on to its runs. */
export const runOptions = {
  priority: z.int().min(-1000).max(1000).describe("Higher goes first. The default is 0."),
  timeout: duration.describe("The longest time from the grant to the end, such as 30m."),
  queueTimeout: duration.describe("The longest wait for hardware. By default there is no limit."),
  trial: worded(
    z.string().max(255),
    /^[^./\n][^/\n]*(\/[^./\n][^/\n]*)*$/,
    "a path inside the trial volume, such as builds/812, with no leading / and no part that begins with a dot",
  ).describe(
    "The build under test: an upload, or a folder or a link to one in the chart's trial volume.",
  ),
  files: worded(
    z.string().max(80),
    UPLOAD_NAME,
    "an upload's name, as gsmlab submit gives it",
  ).describe("An upload with suites and scenarios, which come before the cluster's."),
  image: worded(
    z.string().max(255),
    /^[A-Za-z0-9][\w./:@-]*$/,
    "an image's name, such as registry.example.org/runner:812",
  ).describe("A runner image that the chart's allow-list admits."),
  rehearse: z.boolean().describe("Let software play the devices, in a pod on any node."),
  fast: z
    .boolean()
    .describe("Skip the waiting, in a pod on any node. Real devices need rehearse too."),
};

const FIXED_FIELDS = [
  "scenarios",
  "tests",
  "timeout",
  "queueTimeout",
  "trial",
  "files",
  "image",
  "virtual",
  "seed",
  "rehearse",
  "fast",
  "session",
  "owner",
];

const OWN_LAB_FIELDS = ["rehearse", "fast", "virtual"] as const;
const isSet = (field: string): string => `has(self.${field}) && self.${field}`;

export const testRunSpec = z
  .object({
    suite: libraryName(
      "a suite's name, with its scenarios apart (suite: sms, scenarios: [virtual]), and so",
    ).describe("The suite to run, such as sms."),
    scenarios: z
      .array(libraryName("one scenario's name in each item,"))
      .max(32)
      .describe("Scenarios to combine with the suite."),
    tests: z
      .array(z.string().min(1).max(128))
      .max(64)
      .describe("Run only the tests that match, as with gsmlab run -t."),
    ...runOptions,
    virtual: z
      .boolean()
      .describe("Use the embedded lab in place of the pool, in a pod on any node."),
    seed: z
      .int()
      .min(0)
      .describe("With fast: runs with the same seed get the same random numbers."),
    hold: duration.describe(
      "How long the network stays up for a person after the first failure, or in a session.",
    ),
    session: z.boolean().describe("Run no tests: start the suite's network, and hold it."),
    owner: worded(z.string().max(128), /^[ -~]+$/, "one line of ASCII text").describe(
      "Whom others can ask about the hold.",
    ),
    cancel: z.boolean().describe("Set to true to stop the run."),
  })
  .partial()
  .required({ suite: true })
  .describe("What to run, on which build, and how long it may wait and take.")
  .meta(
    rules({
      "suite cannot change": "self.suite == oldSelf.suite",
      "hold can change, but not come or go": "has(self.hold) == has(oldSelf.hold)",
      "a session needs a hold": "!has(self.session) || !self.session || has(self.hold)",
      "a run with rehearse, fast or virtual cannot have a hold": `!has(self.hold) || !(${OWN_LAB_FIELDS.map(isSet).join(" || ")})`,
      "a seed needs fast": `!has(self.seed) || ${isSet("fast")}`,
      ...Object.fromEntries(
        FIXED_FIELDS.map((field) => [
          `${field} cannot change`,
          `has(self.${field}) ? has(oldSelf.${field}) && self.${field} == oldSelf.${field} : !has(oldSelf.${field})`,
        ]),
      ),
    }),
  );

/** Once the run has ended, `cancel` may be dropped, as Flux does with what `kubectl edit` added. */
export const TEST_RUN_RULES = {
  "a cancelled run cannot be resumed":
    "!has(oldSelf.spec.cancel) || !oldSelf.spec.cancel || (has(self.spec.cancel) ? self.spec.cancel : " +
    `has(oldSelf.status.phase) && oldSelf.status.phase in ${JSON.stringify(FINAL_PHASES)})`,
};

export const testSummary = z.object({
  name: z.string(),
  outcome: z.enum(["running", "passed", "failed", "errored", "skipped", "known"]),
  durationMs: z.int().optional(),
  message: z.string().optional(),
  crashed: z.boolean().optional().describe("It failed by a crash or a sanitizer's report."),
});

/** `total` is the number of selected tests, so it leaves out the skipped. Only it counts the known. */
export const testCounts = z.object({
  total: z.int(),
  passed: z.int(),
  failed: z.int(),
  errored: z.int(),
  skipped: z.int(),
});

export const artifactState = z.enum(["Complete", "Partial", "Lost"]);

export const holdTime = z.object({
  seconds: z.int().min(0).describe("Its whole length."),
  until: timestamp.optional().describe("Its end, while it lasts."),
});

const grantedResource = z.object({
  kind: z.string(),
  id: z.string(),
  label: z.string(),
  node: z.string().optional().describe("Of a modem that is not on the runner's node."),
});

const stopOrder = z.object({
  cause: z.enum([
    "Cancelled",
    "Timeout",
    "StartTimeout",
    "LeaseExpired",
    "PodFailed",
    "FalseStart",
  ]),
  message: z.string(),
});

const retry = z.object({
  attempt: z.int(),
  message: z.string(),
  node: z.string().optional(),
  resources: z.array(grantedResource).optional(),
  faultyDevices: z.array(z.string()).describe("Later attempts avoid these."),
  failures: z.array(testSummary).optional().describe("The tests that had failed in it."),
  startTime: timestamp.optional(),
  endTime: timestamp,
});

export const testRunStatus = z
  .object({
    phase: z.enum(PHASES).meta(
      rules({
        "a final phase cannot change": `self == oldSelf || !(oldSelf in ${JSON.stringify(FINAL_PHASES)})`,
      }),
    ),
    message: z.string(),
    conditions,
    scenarios: z.string().describe("The scenarios joined by +, for kubectl get."),
    attempt: z.int().describe("The number of the latest attempt, from 1."),
    retries: z.array(retry).describe("Earlier attempts, and why each was given up."),
    node: z.string(),
    modemNodes: z.string().describe("The other nodes that it has modems on, joined by commas."),
    pod: z.string(),
    resources: z.array(grantedResource),
    stopping: stopOrder.describe("Why the operator is stopping the runner."),
    hold: holdTime.extend({ limit: z.string().describe("The chart's runs.maxHold.") }),
    held: z.string().describe("For whom and until when the run is held, for kubectl get."),
    trial: z.string().describe("The folder that spec.trial resolved to."),
    trialPackages: z.array(z.string()).describe("Those of its packages whose programs ran."),
    imageDigest: z.string().describe("The runner image that ran."),
    tests: z.array(testSummary),
    counts: testCounts,
    passed: z.string().describe("Passed and selected tests, such as 3/4."),
    artifacts: artifactState,
    startTime: timestamp.describe("When the latest attempt got its resources."),
    endTime: timestamp,
    duration: z.string(),
  })
  .partial()
  .extend({ observedGeneration })
  .describe("How far the run is, what it holds, and its verdict.");

export type Phase = (typeof PHASES)[number];
export type FinalPhase = (typeof FINAL_PHASES)[number];
export type TestRunSpec = z.infer<typeof testRunSpec>;
export type TestRunStatus = z.input<typeof testRunStatus>;
export type TestSummary = z.infer<typeof testSummary>;
export type GrantedResource = z.infer<typeof grantedResource>;
export type StopOrder = z.infer<typeof stopOrder>;

export interface TestRun {
  metadata: ObjectMeta;
  spec: TestRunSpec;
  status: TestRunStatus;
}

export function isFinal(run: TestRun): boolean {
  return FINAL_PHASES.some((phase) => phase === run.status.phase);
}

/** Such a run brings its own virtual lab, and holds no device. */
export function hasOwnLab(spec: TestRunSpec): boolean {
  return OWN_LAB_FIELDS.some((field) => spec[field]);
}

/** The run's request as people write it: `sms:virtual+cipher-a51`. */
export function requestText({ suite, scenarios = [] }: TestRunSpec): string {
  return formatSuiteSpec({ suite, scenarios });
}
