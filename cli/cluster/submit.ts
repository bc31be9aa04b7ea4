// How the commands make TestRuns. `gsmlab rerun` and `cancel`.
import { API_VERSION, slug } from "../../core/cluster/names.ts";
import type { ObjectMeta } from "../../core/cluster/object.ts";
import {
  isFinal,
  requestText,
  testRunSpec,
  type TestRun,
  type TestRunSpec,
} from "../../core/cluster/test-run.ts";
import { parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { EXIT, UserError } from "../exit.ts";
import type { AddJunit } from "../junit.ts";
import { Kubectl, kubectlProblem, TEST_RUNS, type ClusterOptions } from "./kubectl.ts";
import { cancelOnSignal, conclude, showProgress } from "./wait.ts";

export interface WaitOptions extends ClusterOptions {
  name?: string;
  wait?: boolean;
  output?: string;
  junit?: string;
  addJunit?: AddJunit;
}

export interface SpecOptions extends Omit<TestRunSpec, "suite"> {
  test?: readonly string[] | undefined;
  pauseOnFailure?: string;
}

export function specOf(request: string, options: SpecOptions): TestRunSpec {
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

export interface Draft extends Partial<Pick<ObjectMeta, "name" | "labels" | "annotations">> {
  spec: TestRunSpec;
}

/** If the cluster refuses one, the others are cancelled. */
export async function createRuns(kubectl: Kubectl, drafts: readonly Draft[]): Promise<TestRun[]> {
  const owner = drafts.some(({ spec }) => spec.hold !== undefined)
    ? await kubectl.user()
    : undefined;
  const items = drafts.map(({ spec, name, ...more }) => ({
    apiVersion: API_VERSION,
    kind: "TestRun",
    metadata: {
      ...more,
      ...(name ? { name } : { generateName: `${slug(requestText(spec), 40)}-` }),
    },
    spec: { ...spec, owner },
  }));
  const input = JSON.stringify({ apiVersion: "v1", kind: "List", items });
  const create = ["create", "--filename=-", '--output=jsonpath={@}{"\\n"}'];
  const answer = await kubectl.spawn(create, { input, reject: false });
  const created = (answer.stdout?.match(/.+/g) ?? []).map((line): TestRun => JSON.parse(line));
  if (!answer.failed) return created;
  for (const { metadata } of created)
    await kubectl.patch(TEST_RUNS, metadata.name, { spec: { cancel: true } });
  throw kubectlProblem(answer);
}

export async function createRun(
  kubectl: Kubectl,
  spec: TestRunSpec,
  name?: string,
): Promise<TestRun> {
  const [created] = await createRuns(kubectl, [{ spec, name }]);
  if (!created) throw new UserError("kubectl has created no TestRun");
  return created;
}

export async function start(spec: TestRunSpec, options: WaitOptions): Promise<number> {
  const kubectl = new Kubectl(options);
  const created = await createRun(kubectl, spec, options.name);
  if (options.wait) cancelOnSignal(kubectl, created.metadata.name);
  console.log(created.metadata.name);
  if (!options.wait) return EXIT.passed;
  return conclude(kubectl, [await showProgress(kubectl, created)], options);
}
