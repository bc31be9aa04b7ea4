// Runs under random faults. $CHAOS_RUNS and $CHAOS_SEED choose how many, and which faults.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { FINAL_PHASES, isFinal } from "../../../core/cluster/test-run.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { CLUSTER_FAULTS, FAULTS, random, type Stage } from "../support/chaos-faults.ts";
import { isLocal } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { content, on, TESTS } from "../support/tiny-suites.ts";

const RUNS = Number(process.env.CHAOS_RUNS ?? 25);
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const BACKLOG = 8;
const MIN_FAULTS = 3;
/** These take long to recover from, and each has a test of its own. */
const WITH_CLUSTER_FAULTS = isLocal && RUNS >= 100;
const MISSING_IMAGE = "127.0.0.1:1/missing:1";

const lab = await Installation.create("chaos", {
  values: {
    operator: { leaderLeaseSeconds: 10 },
    runner: { allowedImages: [MISSING_IMAGE] },
    runs: { leaseSeconds: 15, lostNodeMarginSeconds: 2, stopSeconds: 4, startSeconds: 40 },
    artifacts: { uploadPatienceSeconds: 10 },
  },
});
after(() => lab.remove());
const labelled = NODES.flatMap((node) => ["a", "b"].map((label) => ({ label, node })));
await lab.setPool({
  ip_address: labelled.map((each, n) => ({ ...each, addr: `127.9.0.${n + 1}` })),
  modem: NODES.map((node, n) => ({ label: `m${n}`, path: `/m${n}`, node, chamber: "box" })),
});
// These take a modem of each node, and so have two pods.
const both = JSON.stringify({ resources: { modem: [{ times: 2 }] } });
await lab.api.create(KINDS.configMap, content("suite", "spread", { "suite.conf": both, ...TESTS }));

test(`${RUNS} runs under random faults never share a device, and each ends once (seed ${SEED})`, async (t) => {
  const pick = random(SEED);
  const stage: Stage = { lab, pick: random(SEED + 1), harmed: new Set() };
  const unfinished = () => lab.history.runs.values().filter((run) => !isFinal(run));
  const submitted = [];
  const dealt = new Map<string, number>();
  // One fault can last as long as all the runs, so they go on until enough have struck.
  const goesOn = () => submitted.length < (dealt.size < MIN_FAULTS ? 4 * RUNS : RUNS);
  const submitAll = async () => {
    while (goesOn()) {
      await eventually("room in the queue", () => unfinished().length < BACKLOG, 300);
      const name = `run-${submitted.length}`;
      const more = {
        priority: pick([0, 0, 1]),
        ...(submitted.length % 25 === 24 && { image: MISSING_IMAGE }),
      };
      const devices = pick(["a", "b", "a", "b", ["a", "b"], "spread", "spread"]);
      const own = on(devices, pick(["brief", "brief", "pass", "fail"]), more);
      const spec = devices === "spread" ? { ...own, suite: "spread", scenarios: [] } : own;
      const create = () =>
        lab.api
          .create(KINDS.testRun, { metadata: { name }, spec })
          .catch(() => lab.api.get(KINDS.testRun, name).catch(() => undefined));
      submitted.push(await eventually(`the API server to take ${name}`, create));
    }
  };

  const faults = Object.entries({ ...FAULTS, ...(WITH_CLUSTER_FAULTS && CLUSTER_FAULTS) });
  const breakThings = async () => {
    for (let deck = []; goesOn(); await sleep(1500)) {
      if (deck.length === 0) deck = [...faults];
      const [[name, strike]] = deck.splice(stage.pick([...deck.keys()]), 1);
      // A fault misses if its victim has just gone.
      if (
        await strike(stage).then(
          () => true,
          () => false,
        )
      )
        dealt.set(name, (dealt.get(name) ?? 0) + 1);
    }
  };
  await Promise.all([submitAll(), breakThings()]);
  await eventually(
    () => `all runs to end: ${JSON.stringify(unfinished())}`,
    () => unfinished().length === 0,
    300,
  );
  await eventually("an empty ledger", async () => (await lab.ledger())?.holders.length === 0);

  lab.history.assertNoOverlap();
  const phases = new Map<string, number>();
  for (const run of submitted) {
    const { status, metadata } = lab.history.states(run).at(-1);
    const finals = lab.history.phases(run).filter((phase) => FINAL_PHASES.includes(phase));
    assert.ok(
      lab.history.lifetimes(run).length <= 1 || status.retries,
      `${metadata.name} ran twice`,
    );
    assert.ok(
      finals.length === 1 || (finals.length === 0 && stage.harmed.has(metadata.uid)),
      `${metadata.name}: ${finals}`,
    );
    const own = run.spec.image ? "Errored" : run.spec.tests[0] === "=fail" ? "Failed" : "Passed";
    const allowed = stage.harmed.has(metadata.uid)
      ? [own, "Errored", "Cancelled", undefined]
      : [own];
    assert.ok(allowed.includes(finals[0]), `${metadata.name} is ${finals[0]}: ${status.message}`);
    phases.set(finals[0] ?? "deleted", (phases.get(finals[0] ?? "deleted") ?? 0) + 1);
  }
  assert.ok(
    submitted.some((run) => lab.history.states(run).at(-1).status.modemNodes),
    "no run had two pods",
  );
  t.diagnostic(`Runs: ${JSON.stringify(Object.fromEntries(phases))}`);
  t.diagnostic(`Faults: ${JSON.stringify(Object.fromEntries(dealt))}`);
  assert.ok(
    dealt.size >= MIN_FAULTS && lab.history.lifetimes().length >= RUNS / 2,
    "too little happened to prove anything",
  );
});
