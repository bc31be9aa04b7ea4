// `gsmlab submit`, `rerun` and `cancel`.
import { API_VERSION, slug } from "../../core/cluster/names.ts";
import {
  isFinal,
  requestText,
  testRunSpec,
  type TestRun,
  type TestRunSpec,
} from "../../core/cluster/test-run.ts";
import { parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { EXIT, UserError } from "../exit.ts";
import { follow } from "./follow.ts";
import { saveJunit } from "./junit.ts";
import { Kubectl, TEST_RUNS, type ClusterOptions } from "./kubectl.ts";

export interface WaitOptions extends ClusterOptions {
  name?: string;
  wait?: boolean;
  junit?: string;
}

export interface SubmitOptions
  extends
    WaitOptions,
    Pick<TestRunSpec, "priority" | "timeout" | "queueTimeout" | "trial" | "image" | "hold"> {
  test?: string[];
  pauseOnFailure?: string;
}

export function submit(request: string, options: SubmitOptions): Promise<number> {
  return start(specOf(request, options), options);
}

export function specOf(request: string, options: SubmitOptions): TestRunSpec {
  const { data, error } = testRunSpec.safeParse({
    ...options,
    ...parseSuiteSpec(request),
    tests: options.test,
    hold: options.hold ?? options.pauseOnFailure,
  });
  if (data) return data;
  throw new UserError(
    error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`).join("\n"),
  );
}

/** The same request again, on the build that the first run resolved its trial to. */
export async function rerun(
  name: string,
  options: WaitOptions & { failed?: boolean },
): Promise<number> {
  const { spec, status } = await new Kubectl(options).testRun(name);
  const bad =
    status.tests?.filter(({ outcome }) => outcome === "failed" || outcome === "errored") ?? [];
  if (options.failed && bad.length === 0) throw new UserError(`${name} has no failed test`);
  const tests = options.failed ? bad.map((test) => `=${test.name}`) : spec.tests;
  return start({ ...spec, tests, trial: status.trial ?? spec.trial, cancel: undefined }, options);
}

export async function cancel(names: string[], options: ClusterOptions): Promise<void> {
  const kubectl = new Kubectl(options);
  for (const name of names) {
    const run = await kubectl.testRun(name);
    if (!isFinal(run)) await kubectl.patch(TEST_RUNS, name, { spec: { cancel: true } });
    console.log(
      `${name} ${isFinal(run) ? `has already ended: ${run.status.phase}` : "is being cancelled"}`,
    );
  }
}

export async function createRun(
  kubectl: Kubectl,
  spec: TestRunSpec,
  name?: string,
): Promise<TestRun> {
  const metadata = name ? { name } : { generateName: `${slug(requestText(spec), 40)}-` };
  const owner = spec.hold === undefined ? undefined : await kubectl.user();
  const manifest = { apiVersion: API_VERSION, kind: "TestRun", metadata, spec: { ...spec, owner } };
  return JSON.parse(await kubectl.run(["create", "--filename=-", "--output=json"], manifest));
}

async function start(spec: TestRunSpec, options: WaitOptions): Promise<number> {
  const kubectl = new Kubectl(options);
  const created = await createRun(kubectl, spec, options.name);
  const waits = options.wait === true || options.junit !== undefined;
  if (waits) cancelOnSignal(kubectl, created.metadata.name);
  console.log(created.metadata.name);
  if (!waits) return EXIT.passed;

  const run = await showProgress(kubectl, created);
  if (options.junit !== undefined) await saveJunit(kubectl, run, options.junit);
  if (run.status.phase === "Passed") return EXIT.passed;
  return run.status.phase === "Failed" ? EXIT.failed : EXIT.couldNotRun;
}

/** An aborted CI job must not leave its run holding the hardware. Returns what ends the watch. */
export function cancelOnSignal(kubectl: Kubectl, name: string): () => void {
  const onSignal = (): void => {
    void kubectl
      .patch(TEST_RUNS, name, { spec: { cancel: true } })
      .then(
        () => console.error(`${name} is being cancelled`),
        (error: Error) => console.error(`gsmlab: could not cancel ${name}: ${error.message}`),
      )
      .finally(() => process.exit(EXIT.interrupted));
  };
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  return () => process.off("SIGINT", onSignal).off("SIGTERM", onSignal);
}

/** Until the run has ended, or is `ready`. */
export async function showProgress(
  kubectl: Kubectl,
  created: TestRun,
  ready?: (run: TestRun) => boolean,
): Promise<TestRun> {
  let run = created;
  let shown = "";
  for await (run of follow(kubectl, created)) {
    if (isFinal(run)) break;
    const { phase, message } = run.status;
    const line = phase === undefined ? "" : `${phase.padEnd(9)} ${message}`;
    if (line !== shown) console.log(printable(line));
    shown = line;
    if (ready?.(run)) return run;
  }
  const { phase, passed, duration, message, tests = [] } = run.status;
  for (const test of tests)
    console.log(
      printable(
        `  ${test.outcome.padEnd(7)} ${test.name}${test.message ? `: ${test.message}` : ""}`,
      ),
    );
  console.log(
    printable(
      `${[phase, passed, duration && `in ${duration}`].filter(Boolean).join(" ")}: ${message}`,
    ),
  );
  return run;
}

/** Tests write these texts, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, " ");
}
