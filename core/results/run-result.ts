// What a runner reports: events while it runs, and `result.json` at the end.
import { z } from "zod";

export const RESULT_VERSION = 1;
export const RESULT_FILE = "result.json";
/** The finished tests of a run that has not ended. It gives way to `result.json`. */
export const CHECKPOINT_FILE = "checkpoint.json";
export const REPORT_FILE = "report.html";
export const JUNIT_FILE = "junit.xml";
/** Each test has a folder named like its file, with this capture in it. */
export const CAPTURE_FILE = "capture.pcap";
/** Beside it, where tshark was at hand: the fields of the chart's messages, by their microsecond. */
export const DECODED_FILE = "decoded.json";
export const decodedSchema = z.object({
  version: z.literal(1),
  fields: z.record(z.string(), z.string()),
});

const step = z.object({
  name: z.string(),
  outcome: z.enum(["passed", "failed"]),
  startedAt: z.iso.datetime().optional(),
  durationMs: z.number(),
});

/** The types of a `known` test's failure: its own steps met the fault, or only the later checks. */
export const KNOWN = { inTest: "KnownFault", afterTest: "KnownFinding" } as const;

export const testResultSchema = z.object({
  name: z.string(),
  /**
   * `errored`: the lab was at fault, or the run ended before the test did.
   * `known`: all that failed is declared as known.
   */
  outcome: z.enum(["passed", "failed", "errored", "skipped", "known"]),
  durationMs: z.number(),
  failure: z
    .object({
      type: z.string(),
      message: z.string(),
      detail: z.string(),
      at: z.iso.datetime().optional(),
    })
    .optional(),
  /** Breaches that have not failed it, and checks that have not run. */
  waived: z.array(z.string()).optional(),
  /** What a relay has done on the test's order. */
  relayed: z.array(z.object({ deed: z.string(), at: z.iso.datetime() })).optional(),
  /** When the runner began to take its network down. */
  teardownAt: z.iso.datetime().optional(),
  steps: z.array(step),
  kpis: z.record(z.string(), z.union([z.number(), z.string()])),
  /** Who had which address, for reading the capture. */
  elements: z.array(z.object({ role: z.string(), address: z.string() })),
  /** Which modem had which IMSI, likewise. */
  phones: z.array(z.object({ label: z.string(), imsi: z.string() })).optional(),
});

/** A device that failed through no fault of the test or of the build under test. */
export const deviceFaultSchema = z.object({ deviceId: z.string(), message: z.string() });

const standIn = z.object({
  kind: z.enum(["bts", "modem"]),
  label: z.string(),
  type: z.string(),
  playedBy: z.string(),
  /** The traits whose values are not the pool's. */
  madeUp: z.array(z.string()),
});

/** Only a run that used no hardware in spite of its pool has this. */
export const rehearsalSchema = z.object({ standIns: z.array(standIn) });

/** Only a run on the fast clock has this. All its other times are the network's. */
const fastClock = z.object({ networkMs: z.number(), realMs: z.number() });

export const runResultSchema = z.object({
  version: z.literal(RESULT_VERSION),
  outcome: z.enum(["Passed", "Failed", "Errored", "Cancelled"]),
  message: z.string(),
  tests: z.array(testResultSchema),
  faults: z.array(deviceFaultSchema),
  notes: z.array(z.string()),
  programs: z.array(z.object({ name: z.string(), path: z.string(), version: z.string() })),
  /** The folder that the plan's trial resolved to. */
  trial: z.string().optional(),
  rehearsal: rehearsalSchema.optional(),
  fastClock: fastClock.optional(),
});

export const runEventSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("test-started"), test: z.string() }),
  z.object({
    type: z.literal("progress"),
    test: z.string(),
    message: z.string(),
    /** Since the test began. */
    elapsedMs: z.number().optional(),
  }),
  /** Its verdict is fixed, and its network stays up. `test-finished` follows the teardown. */
  z.object({ type: z.literal("test-held"), result: testResultSchema }),
  z.object({ type: z.literal("test-finished"), result: testResultSchema }),
  z.object({ type: z.literal("note"), message: z.string() }),
]);

export type Step = z.infer<typeof step>;
export type TestResult = z.infer<typeof testResultSchema>;
export type DeviceFault = z.infer<typeof deviceFaultSchema>;
export type StandIn = z.infer<typeof standIn>;
export type FastClock = z.infer<typeof fastClock>;
export type RunResult = z.infer<typeof runResultSchema>;
export type RunEvent = z.infer<typeof runEventSchema>;

/** Completes a sentence that begins with the device's label. */
export function describeStandIn({ type, playedBy, madeUp }: StandIn): string {
  const invented = madeUp.length > 0 ? `, with a made-up ${madeUp.join(", ")}` : "";
  return `(${type}) is played by ${playedBy}${invented}`;
}
