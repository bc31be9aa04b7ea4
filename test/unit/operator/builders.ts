// Objects for the tests of the operator's pure decisions.
export const NOW = new Date("2026-03-01T12:00:00Z");
export const LIMITS = {
  timeout: "1h",
  maxHold: "2h",
  startSeconds: 300,
  stopSeconds: 60,
  leaseSeconds: 60,
  lostNodeMarginSeconds: 30,
  maxAttempts: 3,
  quarantineAfter: 2,
};

export function aRun(spec = {}, status = {}, metadata = {}) {
  return {
    metadata: {
      name: "run",
      uid: "uid",
      generation: 1,
      creationTimestamp: NOW.toISOString(),
      ...metadata,
    },
    spec: { suite: "sms", ...spec },
    status: { phase: "Running", attempt: 1, ...status },
  };
}

export function aPod(state = { running: {} }, metadata = {}) {
  return { metadata, status: { containerStatuses: [{ name: "runner", state }] } };
}

export function aStoppedPod(outcome, faults = []) {
  const counts = { total: 1, passed: 0, failed: 0, errored: 0, skipped: 0 };
  const verdict = {
    version: 1,
    outcome,
    message: "its words",
    counts,
    tests: [],
    faults: faults.map((deviceId) => ({ deviceId, message: "dead" })),
  };
  return aPod({ terminated: { message: JSON.stringify(verdict) } });
}

/** By default a healthy run that got its grant ten seconds ago. */
export function anAttempt({ ageSeconds = 10, number = 1, lease = {}, ...more } = {}) {
  const grantedAt = new Date(NOW.getTime() - ageSeconds * 1000).toISOString();
  const devices = [{ id: `modem-${number}`, kind: "modem", label: "m" }];
  return {
    holder: { uid: "uid", name: "run", attempt: number, node: "node", grantedAt, devices },
    name: "run-uid-1",
    node: "node",
    modemPods: [],
    run: aRun(),
    pod: aPod(),
    podExists: true,
    endedMs: 0,
    lease: { exists: true, taken: true, silentMs: 0, ...lease },
    permitted: true,
    nodeLost: false,
    now: NOW,
    ...more,
  };
}
