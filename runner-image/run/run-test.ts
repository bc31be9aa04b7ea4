import { settingsOfTest } from "../../core/lab/request/suite-config.ts";
import { CAPTURE_FILE } from "../../core/results/run-result.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { Timeout } from "../../core/waiting/deadline.ts";
import type { Door } from "./attach/door.ts";
import { audit } from "../lab/audit/audit.ts";
import { driverOf } from "../network/bts/drivers.ts";
import { asError, Cancelled } from "../host/errors.ts";
import { Lab } from "../lab/lab.ts";
import { startCapture } from "../host/process/capture.ts";
import { refuseOffTheClock } from "../host/process/clock-takers.ts";
import type { OwnedProcess } from "../../core/process/owned-process.ts";
import { TestReport } from "./report/test-report.ts";
import { RpcServer } from "../test-process/rpc/server.ts";
import { lostLink } from "../host/scope/modem-node.ts";
import type { RunScope } from "../host/scope/run-scope.ts";
import { TestScope } from "../host/scope/test-scope.ts";
import { holdNetwork } from "./hold-network.ts";
import { type Ended, endedBy, hasUnknownFailure, outcomeOf, type TestOutcome } from "./outcome.ts";
import { Exited, ownProblems, unknownAmong } from "./problems.ts";
import { REMOTE_TYPES } from "./remote-types.ts";
import type { TestProcess } from "./test-process.ts";
import { folderTraffic, testTraffic } from "./test-traffic.ts";

const DEFAULT_TIMEOUT_SECONDS = 900;
const MAX_TIMEOUT_SECONDS = 2_000_000;
const LINES_IN_A_MESSAGE = 10;

export type PlannedTest = RunPlan["suite"]["tests"][number];

export interface TestSetting {
  suite: string;
  process: TestProcess;
  /** The test has been told to begin. */
  onBegun(): void;
  door: Door | undefined;
  /** A held test's verdict comes before its end. */
  onVerdict(outcome: TestOutcome): Promise<void>;
}

/** Runs one test in its own process, and takes down all that it set up. */
export async function runTest(
  run: RunScope,
  test: PlannedTest,
  setting: TestSetting,
): Promise<TestOutcome> {
  const began = performance.now();
  const scope = new TestScope(run, test.file, setting.process.scratch);
  const [report, lab] = [new TestReport(scope), new Lab(scope)];
  const cancel = (): void => scope.end(new Cancelled("The run was cancelled"));
  const seconds = Math.min(test.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS, MAX_TIMEOUT_SECONDS);
  const timer = setTimeout(
    () => scope.isInteractive || scope.end(new Timeout(`The test took more than ${seconds} s`)),
    seconds * 1000,
  );
  const ending = firstEnd(scope, (reason) => endedBy(reason, scope, report, setting.suite));
  run.options.signal.addEventListener("abort", cancel);
  if (run.options.signal.aborted) cancel();
  const { tests } = run.plan.suite;
  const place = { index: tests.findIndex(({ file }) => file === test.file), of: tests.length };
  run.counters.beginTest(run.options.repeatsNumbers ? place : undefined);
  setting.door?.lead(scope);

  const launching = launch(scope, { report, lab }, setting).catch((error: unknown) =>
    scope.end(asError(error)),
  );
  const ended = await blamingTheLink(await ending, scope);
  clearTimeout(timer);
  const judge = (): TestOutcome =>
    outcomeOf(ended, scope, report, Math.round(performance.now() - began));
  // Nothing that a person does can change a test's verdict. A session has yet to get its own.
  const isSession = run.plan.hold === "session";
  const fixed = scope.signal.aborted || isSession ? undefined : judge();
  if (!scope.signal.aborted) {
    await (await launching)?.stop(0);
    if (fixed) await setting.onVerdict(fixed);
    const failure = fixed?.result.failure ?? ended.own[0];
    const incidents = await holdNetwork(scope, lab, { door: setting.door, failure });
    scope.findings.push(...incidents);
  }
  run.options.signal.removeEventListener("abort", cancel);
  await scope.checksDone();
  const teardownAt = new Date().toISOString();
  await scope.teardown.run();
  const outcome = fixed ?? judge();
  scope.closeLog();
  return { ...outcome, result: { ...outcome.result, teardownAt } };
}

/** Whatever else seemed to end the test, a lost link to its modems did. */
async function blamingTheLink(ended: Ended, scope: TestScope): Promise<Ended> {
  const lost =
    (ended.own[0] ?? scope.findings[0]) && (await lostLink(scope.run.options.modemNodes));
  if (!lost) return ended;
  const own = { at: new Date().toISOString(), type: lost.name, message: lost.message, detail: "" };
  return { ...ended, own: [own], stop: lost };
}

/** Resolves when the test is over. If it is to be held, its scope lives on. */
function firstEnd(scope: TestScope, describe: (reason: Error) => Ended): Promise<Ended> {
  const { hold } = scope.run.plan;
  return new Promise((resolve) => {
    scope.withstands = (reason) => {
      const ended = describe(reason);
      const hasFailed = hasUnknownFailure(ended, scope);
      const isHeld = !ended.stop && (hold === "session" || (hold === "failure" && hasFailed));
      scope.withstands = (later) => isHeld && !(later instanceof Cancelled);
      resolve(ended);
      return isHeld;
    };
  });
}

async function launch(
  scope: TestScope,
  objects: { report: TestReport; lab: Lab },
  setting: TestSetting,
): Promise<OwnedProcess> {
  const { resources, suite } = scope.run.plan;
  refuseOffTheClock(scope);
  const air = resources.bts.flatMap((bts) => driverOf(bts).driver.airFilter?.(bts) ?? []);
  const capture = startCapture(scope, {
    file: CAPTURE_FILE,
    filter: scope.run.options.network ? folderTraffic(resources) : testTraffic(resources, air),
    remote: air.length < resources.bts.length || resources.modem.some(({ elsewhere }) => elsewhere),
  });

  let lastLines: string[] = [];
  const child = setting.process.begin((line) => {
    lastLines = [...lastLines, line].slice(-LINES_IN_A_MESSAGE);
    if (scope.isInteractive) scope.progress(`| ${line}`);
    else scope.log(`| ${line}`);
  });
  scope.teardown.add("the test's process", () => child.stop(0), { radio: true });
  void child.ended.then(async ({ status, account }) => {
    const exited = new Exited([`The test's process ${account}`, ...lastLines].join("\n"));
    exited.clean = status === 0;
    await checkAfterwards(scope, objects, exited);
    scope.end(exited);
  });
  await capture;
  if (!child.channel) return child;
  const config = { suite: suite.config, test: settingsOfTest(suite.config, scope.name) };
  const server = new RpcServer(scope, REMOTE_TYPES, child.channel);
  server.greet({ test: scope.name, config, ...objects });
  setting.onBegun();
  return child;
}

/** A test that has failed in a new way needs no more checks, and nor does what a person has done. */
async function checkAfterwards(
  scope: TestScope,
  { report, lab }: { report: TestReport; lab: Lab },
  exited: Exited,
): Promise<void> {
  const hasFailed = unknownAmong(ownProblems(exited, report), scope).length > 0;
  if (hasFailed || scope.hasEnded || scope.run.plan.hold === "session") return;
  const { audited: elements, handedOut, leftovers, wire } = lab;
  await audit(scope, { elements, phones: handedOut.phones, leftovers, wire }).catch(
    (error: unknown) => scope.end(asError(error)),
  );
}
