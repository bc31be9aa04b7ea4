import { join } from "node:path";
import type { TriageCase } from "../../../core/cluster/triage.ts";
import {
  changedPackages,
  packagesOf,
  underSuspicion,
  whyNoEvidence,
} from "../../../core/builds/bisect/suspicion.ts";
import type { RunResult } from "../../../core/results/run-result.ts";
import { trialsBetween } from "../../trials.ts";

/** The status has limited room. */
const MAX_BETWEEN = 128;

/** The trials under `root` among which a failure is to be looked for. `ran` is of its own run. */
export async function searchRange(
  root: string,
  { good: { trial: good }, bad: { trial: bad } }: Pick<TriageCase, "good" | "bad">,
  ran: RunResult["programs"] | undefined,
  folderOf = (trial: string): string => join(root, trial),
): Promise<Pick<TriageCase, "between" | "unsearched" | "unfit">> {
  if (good === undefined || bad === undefined) return { between: [] };
  const all = await trialsBetween(root, good, bad);
  const stride = Math.ceil(all.length / MAX_BETWEEN);
  const between = all.filter((_, at) => at % stride === 0);
  const changed = changedPackages(packagesOf(folderOf(good)), packagesOf(folderOf(bad)));
  const suspected = underSuspicion(changed, ran);
  const unfit = [good, ...between, bad].flatMap((trial) => {
    const reason = whyNoEvidence(folderOf(trial), suspected);
    return reason === undefined ? [] : { trial, reason };
  });
  return {
    between,
    ...(all.length > between.length && { unsearched: all.length - between.length }),
    ...(unfit.length > 0 && { unfit }),
  };
}
