// The two ways to run a suite on a build: on this machine, and in a cluster.
import { posix, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { parseJson } from "../../core/documents/json.ts";
import { artifactUrl } from "../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun, type TestRunSpec } from "../../core/cluster/test-run.ts";
import { RESULT_FILE, type RunResult, runResultSchema } from "../../core/results/run-result.ts";
import { follow } from "../cluster/follow.ts";
import { download } from "../cluster/forward.ts";
import { type ClusterOptions, Kubectl } from "../cluster/kubectl.ts";
import { createRun } from "../cluster/submit.ts";
import { Uploader } from "../cluster/uploader.ts";
import { cancelOnSignal } from "../cluster/wait.ts";
import { UserError } from "../exit.ts";
import type { LocalRuns } from "../local/run.ts";
import { readRequests, type RequestOptions } from "../submit/requests.ts";
import type { Trying } from "./judge.ts";

export type Tester = (build: string) => Promise<Trying>;

export function localTester(runs: LocalRuns, trials: string): Tester {
  return async (build) => {
    const [finished] = await runs.run(resolve(trials, build), build);
    const { outcome = "Cancelled", message = "Interrupted" } = finished?.result ?? {};
    const { tests = [], programs, fastClock } = finished?.result ?? {};
    return { outcome, message, evidence: finished?.report ?? "", tests, programs, fastClock };
  };
}

export async function clusterTester(
  request: string,
  options: ClusterOptions &
    RequestOptions & { trials: string; upload?: boolean; volumePath?: string },
): Promise<Tester> {
  const kubectl = new Kubectl(options);
  const requests = await readRequests(kubectl, [request], options);
  return async (build) => {
    const uploader = new Uploader(kubectl);
    const prepare = async (): Promise<TestRunSpec> => {
      const [spec] = await requests.specs(uploader);
      if (!spec || requests.builds.length > 0)
        throw new UserError(`expected a suite, got ${request}`);
      const trial = options.upload
        ? await uploader.trial(resolve(options.trials, build))
        : posix.join(options.volumePath ?? "", build);
      return { ...spec, trial };
    };
    let run = await createRun(kubectl, await prepare().finally(() => uploader.close()));
    const forget = cancelOnSignal(kubectl, run.metadata.name);
    for await (run of follow(kubectl, run)) if (isFinal(run)) break;
    forget();
    const { phase = "", message = "", resources = [], tests = [] } = run.status;
    const result = phase === "Failed" ? await storedResult(kubectl, run) : undefined;
    return {
      outcome: phase,
      message,
      evidence: run.metadata.name,
      tests:
        result?.tests ??
        tests.map((test) => ({ ...test, failure: { message: test.message ?? "" } })),
      programs: result?.programs,
      labels: resources.map(({ label }) => label),
    };
  };
}

/** It tells more than the status, which must do where the artifacts cannot be had. */
async function storedResult(kubectl: Kubectl, run: TestRun): Promise<RunResult | undefined> {
  let json: string | undefined;
  const keep = async (body: AsyncIterable<Uint8Array>): Promise<string> =>
    (json = await text(body));
  await download(kubectl, artifactUrl(run, RESULT_FILE), keep).catch(() => undefined);
  return parseJson(runResultSchema, json);
}
