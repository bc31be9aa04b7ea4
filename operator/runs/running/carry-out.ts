import type { StopOrder, TestRun } from "../../../core/cluster/test-run.ts";
import { scheduleOf } from "../../../core/cluster/test-schedule.ts";
import type { Context } from "../../context.ts";
import { KINDS, type Pod } from "../../kube/kinds.ts";
import { isOverQuota, isRefusal } from "../../kube/transport.ts";
import { permit } from "../../launch/launch.ts";
import { endedStatus } from "../ended/ended-status.ts";
import { podTrouble, verdictOf, type Attempt } from "../attempt.ts";
import { readStored } from "../ended/stored-tests.ts";
import { unlessUntested } from "../ended/untested-trial.ts";
import type { Action } from "./next-action.ts";
import type { Observations } from "./observations.ts";
import { progressStatus, stoppingStatus } from "./running-status.ts";
import { statusTask } from "../status.ts";

/** They go one by one: two runs of a slot that end together would each count on the other. */
let untestedEndings = Promise.resolve();

/** The write that carries out the next action for a holder, if it needs one. */
export function taskFor(
  context: Context,
  observations: Observations,
  attempt: Attempt,
  action: Action,
): (() => Promise<void>) | undefined {
  const { pods, leases } = context.caches;
  const { name } = "name" in action ? action : attempt;
  const [pod, lease] = [pods.get(name), leases.get(name)];
  switch (action.do) {
    case "wait":
    case "release":
      return undefined;
    case "permit":
      return (
        pod && (async () => observations.remember(name, await permitted(context, pod, attempt)))
      );
    case "revoke-lease":
      return lease && (() => leases.delete(lease, "unchanged"));
    case "delete-pod":
      return pod && (() => pods.delete(pod, undefined, context.settings.runs.stopSeconds));
    case "show-progress":
      return statusTask(
        context,
        action.run,
        progressStatus(attempt, action.run, context.settings.runs),
      );
    case "conclude":
      return () => conclude(context, attempt, action.run);
    case "order-stop":
      return () => orderStop(context, attempt, action.run, action.order);
  }
}

async function conclude(context: Context, attempt: Attempt, run: TestRun): Promise<void> {
  const isWhole = verdictOf(attempt)?.artifacts === "Complete";
  const stored = isWhole ? undefined : await readStored(context.artifacts, attempt.holder);
  const update = endedStatus(attempt, run, context.settings.runs, stored);
  const verdict = verdictOf(attempt);
  if (verdict?.trial?.whyUntested === undefined) return statusTask(context, run, update)?.();
  const { schedules, runs } = context.caches;
  const write = async (): Promise<void> => {
    const slot = { schedule: schedules.get(scheduleOf(run) ?? ""), runs: runs.values() };
    await statusTask(context, run, unlessUntested(update, { run, verdict }, slot))?.();
  };
  await (untestedEndings = untestedEndings.then(write, write));
}

async function permitted(
  context: Context,
  pod: Pod,
  { name, modemPods }: Attempt,
): Promise<{ permitted: true } | { launchRefusal: string }> {
  try {
    const others = pod.metadata.name === name ? modemPods : [];
    await permit(
      context,
      pod,
      others.map((each) => each.name),
    );
    return { permitted: true };
  } catch (error) {
    if (!isRefusal(error) || isOverQuota(error)) throw error;
    return { launchRefusal: error.message };
  }
}

async function orderStop(
  context: Context,
  attempt: Attempt,
  run: TestRun,
  order: StopOrder,
): Promise<void> {
  const { pod } =
    attempt.modemPods.find(({ lease }) => attempt.lease.taken && !lease.taken) ?? attempt;
  let { message } = order;
  // A volume that cannot be mounted, such as a missing Secret, shows only in the pod's Events.
  if (order.cause === "StartTimeout" && pod && !podTrouble(pod)) {
    const fieldSelector = `involvedObject.uid=${pod.metadata.uid},type=Warning`;
    const warning = (await context.api.list(KINDS.event, { fieldSelector })).items.at(-1);
    if (warning) message += `: ${warning.message}`;
  }
  await statusTask(context, run, stoppingStatus(attempt, run, { ...order, message }))?.();
}
