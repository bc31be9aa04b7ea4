// One attempt of a run: a holder in the ledger, with all that is known of it.
import { isOnAnyNode } from "../../core/cluster/attempt-pods.ts";
import { ANNOTATIONS, LABELS } from "../../core/cluster/names.ts";
import { parseJson } from "../../core/documents/json.ts";
import { reportSchema, RUNNER_CONTAINER, type Report } from "../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun } from "../../core/cluster/test-run.ts";
import { hideKeys } from "../../core/documents/document.ts";
import { holderSchema, type Holder } from "../../core/planning/ledger/ledger.ts";
import type { Cache } from "../kube/cache.ts";
import type { Pod } from "../kube/kinds.ts";

/** As its runner's pod shows it. */
export interface Attempt {
  holder: Holder;
  /** Of the pod, and of its Lease. */
  name: string;
  /** Empty while the scheduler has yet to choose one. */
  node: string;
  /** The same attempt as each of its pods on other nodes shows it. */
  modemPods: Attempt[];
  /** Undefined once the TestRun is deleted, also if another now has its name. */
  run: TestRun | undefined;
  /** The last known state, also of a pod that is gone. Undefined if none was ever seen. */
  pod: Pod | undefined;
  podExists: boolean;
  /** Since its container was seen to have ended, at least, by the operator's own clock. */
  endedMs: number;
  lease: {
    exists: boolean;
    /** Whether the runner ever renewed it. Undefined if it went unseen. */
    taken: boolean | undefined;
    /** Since the last renewal, at least, by the operator's own clock. */
    silentMs: number;
    /** The duration that it was made with, if seen. An upgrade may have changed the setting. */
    seconds: number | undefined;
  };
  /** Whether this process has seen to the pod's right to renew the lease. */
  permitted: boolean;
  nodeLost: boolean;
  /** Why its node takes no new pods, if it does not. */
  nodeProblem: string | undefined;
  /** The kubelet has called the container ended without knowing it, so its word counts no more. */
  untracked: boolean;
  /** The latest that the runner has sent. */
  report: Report | undefined;
  /** Why the API server refused to create the pod or what it needs. */
  launchRefusal: string | undefined;
  /** A quota left no room for the pod, so the grant is taken back as if it had not been made. */
  overQuota: boolean;
  now: Date;
}

type PodCondition = NonNullable<NonNullable<Pod["status"]>["conditions"]>[number];
type ContainerStatus = NonNullable<NonNullable<Pod["status"]>["containerStatuses"]>[number];
export type Terminated = NonNullable<NonNullable<ContainerStatus["state"]>["terminated"]>;

export function runOf(
  runs: Cache<TestRun>,
  { name, uid }: Pick<Holder, "name" | "uid">,
): TestRun | undefined {
  const run = runs.get(name);
  return run?.metadata.uid === uid && !run.metadata.deletionTimestamp ? run : undefined;
}

export function nextAttempt(run: TestRun): number {
  return (run.status.retries?.length ?? 0) + 1;
}

/** Whether the run's status has yet to say how this attempt ended. */
export function isOpen(run: TestRun | undefined, attempt: number): run is TestRun {
  return run !== undefined && !isFinal(run) && attempt === nextAttempt(run);
}

export function isRunner({ node, holder }: Attempt): boolean {
  return isOnAnyNode(holder) || node === holder.node;
}

export function ageMs({ now, holder }: Attempt): number {
  return now.getTime() - Date.parse(holder.grantedAt);
}

/** How long its pod has had to start. A wait for any node with room does not count. */
export function startingMs(attempt: Attempt): number {
  if (!isOnAnyNode(attempt.holder)) return ageMs(attempt);
  const scheduled = conditionOf(attempt.pod, "PodScheduled");
  const since = scheduled?.status === "True" ? scheduled.lastTransitionTime : undefined;
  return since === undefined ? 0 : attempt.now.getTime() - Date.parse(since);
}

/** Completes a sentence about the pod, if Kubernetes has taken it off its node. */
export function evictionOf(pod: Pod | undefined): string | undefined {
  const disruption = conditionOf(pod, "DisruptionTarget");
  return disruption && `was evicted: ${disruption.message ?? disruption.reason}`;
}

function conditionOf(pod: Pod | undefined, name: string): PodCondition | undefined {
  return pod?.status?.conditions?.find(({ type }) => type === name);
}

const holders = new WeakMap<Pod, Holder | undefined>();

/** The ledger entry that a runner pod was started under. */
export function holderOf(pod: Pod): Holder | undefined {
  if (!holders.has(pod))
    holders.set(pod, parseJson(holderSchema, pod.metadata.annotations?.[ANNOTATIONS.holder]));
  return holders.get(pod);
}

export function runnerStatus(pod: Pod | undefined): ContainerStatus | undefined {
  return pod?.status?.containerStatuses?.find(({ name }) => name === RUNNER_CONTAINER);
}

/** The kubelet's word that the container has stopped. The pod's phase follows a second later. */
export function terminatedState(pod: Pod | undefined): Terminated | undefined {
  const ended = isUntracked(pod) ? undefined : runnerStatus(pod)?.state?.terminated;
  // The kubelet starts a modems' container again if it has failed, unless the pod is over.
  const mayReturn = servesModems(pod) && ended?.exitCode !== 0 && pod?.status?.phase !== "Failed";
  return mayReturn ? undefined : ended;
}

export function servesModems(pod: Pod | undefined): boolean {
  return pod?.metadata.labels?.[LABELS.modems] !== undefined;
}

/** The kubelet makes this state up when the runtime cannot tell it of a container, which may live. */
export function isUntracked(pod: Pod | undefined): boolean {
  return runnerStatus(pod)?.state?.terminated?.reason === "ContainerStatusUnknown";
}

/** What the runner left as its termination message. */
export function lastReport(pod: Pod | undefined): Report | undefined {
  return parseJson(reportSchema, terminatedState(pod)?.message);
}

/** The termination message has the last word, but may have had to leave tests out. */
export function verdictOf({ pod, report }: Attempt): Report | undefined {
  const sent = report?.outcome ? report : undefined;
  const left = lastReport(pod);
  return left ? { ...left, tests: sent?.tests ?? left.tests } : sent;
}

/** For how long the pod's remote radios can outlive it, unless it has seen them off. */
export function afterglowMs(attempt: Attempt): number {
  const verdict = verdictOf(attempt);
  if ((verdict && !verdict.cutShort) || attempt.lease.taken === false) return 0;
  return Number(attempt.pod?.metadata.annotations?.[ANNOTATIONS.afterglow] ?? 0) * 1000;
}

/** What keeps a pod from running, in Kubernetes' words. */
export function podTrouble(pod: Pod | undefined): string | undefined {
  const waiting = runnerStatus(pod)?.state?.waiting;
  const unscheduled = pod?.status?.conditions?.find(
    ({ type, status }) => type === "PodScheduled" && status === "False",
  );
  const source = [waiting, unscheduled, pod?.status].find((each) => each?.message);
  return source && hideKeys(`${source.reason}: ${source.message}`.replace(/\s+/g, " "));
}
