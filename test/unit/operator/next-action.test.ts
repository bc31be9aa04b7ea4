import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { nextAction } from "../../../operator/runs/running/next-action.ts";
import { anAttempt, aPod, aRun, aStoppedPod, LIMITS } from "./builders.ts";

const stopping = aRun({}, { stopping: { cause: "LeaseExpired", message: "" } });
const deleting = aPod(undefined, { deletionTimestamp: "then" });
const revoked = (silentSeconds) => ({ exists: false, silentMs: silentSeconds * 1000 });
const neverLaunched = {
  run: aRun({}, { phase: "Queued", attempt: undefined }),
  pod: undefined,
  podExists: false,
};

const unknown = { terminated: { reason: "ContainerStatusUnknown" } };
const untracked = { pod: aPod(unknown), untracked: true };
const untrackedAndDeleted = {
  ...untracked,
  run: stopping,
  pod: aPod(unknown, { deletionTimestamp: "then" }),
};

const remote = { annotations: { "gsmlab.dev/afterglow-seconds": "40" } };
const killed = aPod({ terminated: { exitCode: 137 } }, remote);
const ended = (more) => {
  const { terminated } = aStoppedPod("Errored").status.containerStatuses[0].state;
  const message = JSON.stringify({ ...JSON.parse(terminated.message), ...more });
  return aPod({ terminated: { message } }, remote);
};

const modemPod = (state, status = {}) => {
  const { metadata, status: own } = aPod(state, { labels: { "gsmlab.dev/modems": "true" } });
  return { metadata, status: { ...own, ...status } };
};
const withModems = (facts, runner = {}) => ({
  ...runner,
  modemPods: [anAttempt({ name: "m1", node: "far", pod: modemPod(), ...facts })],
});
const judged = { pod: aStoppedPod("Passed"), run: aRun({}, { phase: "Passed" }), endedMs: 60_000 };
const farPodEnded = (exitCode, message) => ({
  pod: modemPod({ terminated: { exitCode, message } }),
});
const farNodeLost = { pod: deleting, nodeLost: true };

const CASES = {
  "a killed runner's remote radio is waited out": [{ pod: killed, endedMs: 39_000 }, "wait"],
  "also if its run is deleted": [{ pod: killed, endedMs: 0, run: undefined }, "wait"],
  "and then its devices return": [{ pod: killed, endedMs: 40_000 }, "conclude"],
  "a teardown that was cut short is waited out too": [
    { pod: ended({ cutShort: true }), endedMs: 0 },
    "wait",
  ],
  "a whole one is not": [{ pod: ended({}), endedMs: 0 }, "conclude"],
  "no margin is shorter than a remote radio lasts": [
    { run: stopping, pod: aPod(undefined, remote), podExists: false, lease: revoked(99) },
    "wait",
  ],
  "the time held is not part of the timeout": [
    { run: aRun({ timeout: "5s" }, { hold: { seconds: 6 } }) },
    "show-progress",
  ],
  "a runner cannot claim a hold beyond the limit": [
    { run: aRun({}, { hold: { seconds: 1e9 } }), ageSeconds: 3 * 3600 + 1 },
    "order-stop Timeout",
  ],
  "a modems' pod is given the right to its lease": [withModems({ permitted: false }), "permit m1"],
  "its silent lease is revoked": [withModems({ lease: { silentMs: 61_000 } }), "revoke-lease m1"],
  "which stops the run": [withModems({ lease: revoked(61) }), "order-stop LeaseExpired"],
  "so does its deletion": [withModems({ podExists: false }), "order-stop PodFailed"],
  "and an end that it complains of": [withModems(farPodEnded(0, "died")), "order-stop PodFailed"],
  "an end at the runner's word does not": [
    withModems({ ...farPodEnded(0), lease: { silentMs: 99_000 } }),
    "show-progress",
  ],
  "it outlives a runner that is being stopped": [
    withModems({}, { run: stopping, pod: deleting }),
    "wait",
  ],
  "it gets time to switch the modems off": [withModems({}, { ...judged, endedMs: 0 }), "wait"],
  "and is then deleted": [withModems({}, judged), "delete-pod m1"],
  "one that the kubelet may start again still holds": [
    withModems(farPodEnded(137), judged),
    "delete-pod m1",
  ],
  "one that has ended does not": [withModems(farPodEnded(0), judged), "release"],
  "its lost node is given the margin": [
    withModems({ ...farNodeLost, lease: revoked(89) }, judged),
    "wait",
  ],
  "and no more": [withModems({ ...farNodeLost, lease: revoked(91) }, judged), "release"],
  "it goes when a quota refuses the runner": [
    withModems({}, { ...neverLaunched, overQuota: true, lease: revoked(0) }),
    "delete-pod m1",
  ],
  "a container that the kubelet lost track of is stopped": [untracked, "order-stop PodFailed"],
  "its lease is revoked although it is fresh": [{ ...untracked, run: stopping }, "revoke-lease"],
  "it is waited out": [{ ...untrackedAndDeleted, lease: revoked(89) }, "wait"],
  "and then released": [{ ...untrackedAndDeleted, lease: revoked(91) }, "conclude"],
  "a grant that a quota refused loses its lease": [
    { ...neverLaunched, overQuota: true },
    "revoke-lease",
  ],
  "and is released with no word in the status": [
    { ...neverLaunched, overQuota: true, lease: revoked(0) },
    "release",
  ],
  "a pod that its kubelet turned away is a false start": [
    { pod: { metadata: {}, status: { phase: "Failed" } }, lease: { taken: false } },
    "order-stop FalseStart",
  ],
  "so is one that its node could not take in time": [
    { lease: { exists: false, taken: false }, nodeProblem: "is short of memory" },
    "order-stop FalseStart",
  ],
  "a healthy run goes on": [{}, "show-progress"],
  "a new pod is given the right to its lease": [
    { permitted: false, lease: { taken: false } },
    "permit",
  ],
  "a verdict is stored before the release": [{ pod: aStoppedPod("Passed") }, "conclude"],
  "a stored verdict is released": [
    { pod: aStoppedPod("Passed"), run: aRun({}, { phase: "Passed" }) },
    "release",
  ],
  "an attempt that was queued again is released": [
    { pod: aStoppedPod("Errored"), run: aRun({}, { retries: [{}] }) },
    "release",
  ],
  "a finished run is not timed out": [{ pod: aStoppedPod("Passed"), ageSeconds: 9999 }, "conclude"],
  "a cancellation is stored before the pod is deleted": [
    { run: aRun({ cancel: true }) },
    "order-stop Cancelled",
  ],
  "the run's own timeout counts": [{ run: aRun({ timeout: "5s" }) }, "order-stop Timeout"],
  "a silent lease is revoked first": [{ lease: { silentMs: 61_000 } }, "revoke-lease"],
  "a lease from before an upgrade keeps its length": [
    { lease: { silentMs: 61_000, seconds: 600 } },
    "show-progress",
  ],
  "a revoked lease stops the run": [{ lease: revoked(61) }, "order-stop LeaseExpired"],
  "a stopped run's pod is deleted": [{ run: stopping }, "delete-pod"],
  "a deleted run's pod is deleted": [{ run: undefined }, "delete-pod"],
  "time alone frees nothing on a live node": [
    { run: stopping, pod: deleting, lease: revoked(9999) },
    "wait",
  ],
  "a lost node is given the margin": [
    { run: stopping, pod: deleting, lease: revoked(89), nodeLost: true },
    "wait",
  ],
  "a lost node is released after the margin": [
    { run: stopping, pod: deleting, lease: revoked(91), nodeLost: true },
    "conclude",
  ],
  "a runner that renews outlives its kubelet": [{ nodeLost: true }, "show-progress"],
  "a pod deleted by force is waited out": [
    { run: stopping, podExists: false, lease: revoked(30) },
    "wait",
  ],
  "a pod that is late to start loses its lease": [
    { lease: { taken: false }, ageSeconds: 301 },
    "revoke-lease",
  ],
  "a holder without a pod is a false start": [
    { ...neverLaunched, lease: { taken: false } },
    "order-stop FalseStart",
  ],
  "a lease that was never taken needs no wait": [
    { run: stopping, podExists: false, lease: { exists: false, taken: false } },
    "conclude",
  ],
  "a lease that went unseen does": [
    { run: stopping, podExists: false, lease: { exists: false, taken: undefined } },
    "wait",
  ],
};

for (const [name, [facts, expected]] of Object.entries(CASES)) {
  test(name, () => {
    const action = nextAction(anAttempt(facts), LIMITS);
    const other = action.name === "m1" && action.name;
    assert.equal([action.do, action.order?.cause, other].filter(Boolean).join(" "), expected);
  });
}

test("nothing is freed while a runner that may be alive could renew its lease", () => {
  const facts = fc.record({
    run: fc.constantFrom(
      undefined,
      aRun(),
      stopping,
      aRun({ cancel: true }),
      aRun({}, { phase: "Errored" }),
    ),
    pod: fc.constantFrom(undefined, aPod(), deleting, aPod({ waiting: {} }), aPod(unknown)),
    untracked: fc.boolean(),
    podExists: fc.boolean(),
    nodeLost: fc.boolean(),
    ageSeconds: fc.nat(10_000),
    lease: fc.record({
      exists: fc.boolean(),
      taken: fc.constantFrom(true, false, undefined),
      silentMs: fc.nat(200_000),
    }),
  });
  fc.assert(
    fc.property(facts, ({ lease, ...rest }) => {
      const frees = ["release", "conclude"].includes(
        nextAction(anAttempt({ lease, ...rest }), LIMITS).do,
      );
      const mayDrive = lease.exists || (lease.taken !== false && lease.silentMs <= 60_000);
      return !(frees && mayDrive);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
