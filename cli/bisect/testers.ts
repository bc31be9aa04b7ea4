// The two ways to run a suite on a build: on this machine, and in a cluster.
import { posix, resolve } from "node:path";
import { isFinal } from "../../core/api/test-run.ts";
import { follow } from "../cluster/follow.ts";
import { type ClusterOptions, Kubectl } from "../cluster/kubectl.ts";
import { cancelOnSignal, createRun, specOf } from "../cluster/submit.ts";
import { Progress } from "../local/progress.ts";
import { LocalRuns, type RunOptions } from "../local/run.ts";

export interface Trying {
  outcome: string;
  message: string;
  /** Its report, or the name of its TestRun. */
  evidence: string;
}

export type Tester = (build: string) => Promise<Trying>;

export async function localTester(
  request: string,
  options: RunOptions & { trials: string },
): Promise<Tester> {
  const runs = await LocalRuns.open(
    [request],
    options,
    new Progress("err", { print: () => undefined }),
  );
  return async (build) => {
    const [finished] = await runs.run(resolve(options.trials, build), build);
    const { outcome = "Cancelled", message = "Interrupted" } = finished?.result ?? {};
    return { outcome, message, evidence: finished?.report ?? "" };
  };
}

export function clusterTester(
  request: string,
  options: ClusterOptions & { test?: readonly string[]; volumePath?: string },
): Tester {
  const kubectl = new Kubectl(options);
  return async (build) => {
    const trial = posix.join(options.volumePath ?? "", build);
    let run = await createRun(
      kubectl,
      specOf(request, { test: options.test && [...options.test], trial }),
    );
    const forget = cancelOnSignal(kubectl, run.metadata.name);
    for await (run of follow(kubectl, run)) if (isFinal(run)) break;
    forget();
    return {
      outcome: run.status.phase ?? "",
      message: run.status.message ?? "",
      evidence: run.metadata.name,
    };
  };
}
