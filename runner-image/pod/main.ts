// The runner pod's process: takes the Lease, runs the plan, hands over the results.
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  BRIEF_FILE,
  briefSchema,
  BUS_IN_POD,
  MAX_MESSAGE,
  MOUNTS,
  PLAN_FILE,
  POD_LOG_FILE,
  TERMINATION_LOG,
  type Report,
} from "../../core/cluster/runner-protocol.ts";
import { clip } from "../../core/documents/clip.ts";
import { formatSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { REPORT_FILE, type RunEvent } from "../../core/results/run-result.ts";
import { parseRunPlan } from "../../core/planning/run-plan/format.ts";
import { startDecoding } from "../run/report/decoded.ts";
import { runSuite } from "../run/run-suite.ts";
import { salvage } from "../run/salvage.ts";
import { timedAttendance } from "./attendance.ts";
import { holdLease } from "./lease.ts";
import { joinModemNodes } from "./modem-nodes.ts";
import { OperatorLink } from "./operator-link.ts";
import { Progress, terminationMessage } from "./report.ts";

const EXIT_STATUS = { Passed: 0, Failed: 1, Errored: 2, Cancelled: 2 };

const given = (file: string): unknown => JSON.parse(readFileSync(join(MOUNTS.run, file), "utf8"));
const brief = briefSchema.parse(given(BRIEF_FILE));
const plan = parseRunPlan(given(PLAN_FILE));
const outputDir = join(MOUNTS.work, "results");
const progress = new Progress(plan.suite.tests.filter((test) => test.selected).length);
const operator = new OperatorLink(brief.upload);
const startedAt = new Date();
const stop = new AbortController();
let leaseLost: string | undefined;
let radiosOff = false;

function log(line: string): void {
  const stamped = `${new Date().toISOString()} ${line}\n`;
  process.stdout.write(stamped);
  try {
    appendFileSync(join(outputDir, POD_LOG_FILE), stamped);
  } catch {
    // A full disk on the node must not cost the verdict.
  }
}

function onEvent(event: RunEvent): void {
  log(progress.note(event));
  operator.progress(progress.report());
}

/** A pod that is killed uploads nothing more, so the operator gets the reports of that case now. */
async function onCheckpoint(): Promise<void> {
  const provisional = join(MOUNTS.work, "provisional");
  const death = { account: "The runner ended without a verdict", startedAt };
  await salvage(plan, death, { from: outputDir, to: provisional }).catch(() => undefined);
  await operator.secure([provisional, outputDir]);
}

function withUploadState(verdict: Report, artifacts: Report["artifacts"], reason = ""): Report {
  const message = `${clip(verdict.message, MAX_MESSAGE - reason.length - 3)} (${reason})`;
  return { ...verdict, artifacts, message: reason === "" ? verdict.message : message };
}

/** This process's end is the container's, and so that of every daemon in it. */
function exit(verdict: Report): never {
  writeFileSync(TERMINATION_LOG, terminationMessage(verdict));
  process.exit(EXIT_STATUS[verdict.outcome ?? "Errored"]);
}

function exitWithError(message: string, cutShort?: boolean): never {
  log(message);
  return exit({ ...progress.report(), outcome: "Errored", message, artifacts: "Lost", cutShort });
}

mkdirSync(outputDir, { recursive: true });
process.on("SIGTERM", () => stop.abort());

await holdLease(brief.lease, {
  onLost(reason) {
    leaseLost = `The runner lost its lease: ${reason}`;
    if (!radiosOff) log(leaseLost);
    stop.abort();
  },
  onEnd() {
    if (!radiosOff) exitWithError(`${leaseLost}. Its teardown was cut short.`, true);
  },
}).catch((error: Error) => exitWithError(`The runner did not get its lease: ${error.message}`));

operator.progress(progress.report());
const decoding = plan.resources.bts.length > 0 ? startDecoding(outputDir) : undefined;
for (const { node } of brief.links ?? []) log(`Waiting for the modems on ${node}`);
const modemNodes = await joinModemNodes(brief.links ?? [], stop.signal);
for (const { lost } of modemNodes.values()) lost.addEventListener("abort", () => stop.abort());
const attendance = timedAttendance(brief.holdSeconds ?? 0, {
  ask: () => operator.holdSeconds(),
  tell(hold) {
    log(hold.until ? `Held until ${hold.until}` : "The hold is over");
    progress.hold = hold;
    operator.progress(progress.report());
  },
});
const result = await runSuite(plan, {
  attendance: plan.hold && attendance,
  outputDir,
  modemNodes,
  signal: stop.signal,
  onEvent,
  onCheckpoint,
  dbusAddress: BUS_IN_POD,
  sctpStandIn: process.env.GSMLAB_SCTP_STAND_IN,
  clockClamp: process.env.GSMLAB_CLOCK_CLAMP,
  crashTracer: process.env.GSMLAB_CRASH_TRACER,
  secretsDir: MOUNTS.secrets,
});
radiosOff = true;
for (const node of modemNodes.values()) node.release();

const verdict = progress.verdict(
  leaseLost !== undefined && result.outcome === "Cancelled"
    ? { ...result, outcome: "Errored", message: leaseLost }
    : result,
);
log(`${verdict.outcome}: ${verdict.message}`);
// The verdict must stand even if the pod is killed while it waits for the operator.
const interrupted = "The runner was stopped before it had uploaded its artifacts.";
writeFileSync(TERMINATION_LOG, terminationMessage(withUploadState(verdict, "Lost", interrupted)));

await decoding?.finish(result.tests);
const { writeReportPage } = await import("../../core/pages/report.ts");
await writeReportPage(outputDir, formatSuiteSpec({ ...plan.suite, suite: plan.suite.name })).catch(
  (error: Error) => log(`There is no ${REPORT_FILE}: ${error.message}`),
);
const upload = await operator.finish(verdict, outputDir);
exit(withUploadState(verdict, upload.state, upload.state === "Complete" ? "" : upload.reason));
