import assert from "node:assert/strict";
import { after, test } from "node:test";
import { LEDGER_CONFIG_MAP, LEDGER_KEY, OPERATOR } from "../../../core/cluster/names.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { Installation } from "../support/installation.ts";
import { on } from "../support/tiny-suites.ts";

const values = { operator: { leaderLeaseSeconds: 10 }, artifacts: { uploadPatienceSeconds: 12 } };
const lab = await Installation.create("operator", { values });
after(() => lab.remove());
await lab.addDevices("a", "b");

const setLedger = (text: string) =>
  lab.api.patch(KINDS.configMap, LEDGER_CONFIG_MAP, { data: { [LEDGER_KEY]: text } });
const holders = async () => (await lab.ledger())?.holders.map(({ name }) => name).join();
const leader = async () => (await lab.api.get(KINDS.lease, OPERATOR)).spec.holderIdentity;

test("a ledger that is deleted, damaged or emptied is rebuilt before anything is granted", async () => {
  await lab.start("holder", on("a", "hold"));
  await lab.submit("waiter", on("a", "pass"));
  await lab.waiting("waiter", /held by holder/);
  const before = await lab.ledger();
  const harms = [
    [/is missing/, () => lab.api.delete(KINDS.configMap, LEDGER_CONFIG_MAP)],
    [/is damaged/, () => setLedger('{"version": 1, "hold')],
    [/lacks the active pod holder-/, () => setLedger(JSON.stringify({ ...before, holders: [] }))],
  ] as const;
  for (const [problem, harm] of harms) {
    await harm();
    assert.match((await lab.event("LedgerRebuilt", problem)).message, /device health was lost/);
    assert.deepEqual(await lab.ledger(), before);
  }
  assert.deepEqual(lab.history.phases(lab.run("waiter")), ["Queued"]);
});

test("a ledger of a later release is left alone", async () => {
  const good = JSON.stringify(await lab.ledger());
  await setLedger('{"version": 99}');
  await lab.waiting("waiter", /has format 99/);
  assert.deepEqual(await lab.ledger(), { version: 99 });
  assert.equal(lab.run("holder").status.phase, "Running");
  await setLedger(good);
  await lab.waiting("waiter", /held by holder/);
});

test("a run that ends while the operator and the ledger are gone keeps its verdict", async () => {
  const { status } = await lab.start("unseen", on("b", "hold"));
  const { counters } = await lab.ledger();
  await lab.scaleOperator(0);
  await lab.api.delete(KINDS.configMap, LEDGER_CONFIG_MAP);
  await lab.open("unseen");
  await eventually(
    "the runner to give up",
    () => lab.history.pods.get(status.pod).status.phase === "Succeeded",
  );
  await lab.scaleOperator(1);

  const run = await lab.ends(
    "unseen",
    "Passed",
    /artifacts were lost: the operator was out of reach for 12 s/,
  );
  assert.equal(run.status.passed, "1/1");
  assert.equal(run.status.artifacts, "Lost");
  assert.equal(lab.history.lifetimes(run).length, 1);
  assert.equal(await holders(), "holder");
  assert.deepEqual((await lab.ledger()).counters, counters);
});

test("of two operators only the leader is Ready, and the other takes over when it hangs", async () => {
  const first = (await lab.readyOperator()).metadata.name;
  await lab.scaleOperator(2);
  const standby = async () =>
    (await lab.operatorPods()).find(({ metadata }) => metadata.name !== first);
  await eventually(
    "the second operator to serve",
    async () => (await standby()).status.containerStatuses?.[0].started,
  );
  await lab.submit("once", on("b", "pass"));
  assert.equal(lab.history.lifetimes(await lab.ends("once", "Passed")).length, 1);
  assert.equal((await standby()).status.containerStatuses[0].ready, false);
  assert.equal(await leader(), first);

  await lab.signal(first, "STOP");
  await eventually("a new leader", async () => (await leader()) !== first);
  await lab.signal(first, "CONT");
  const deposed = async () => (await lab.api.get(KINDS.pod, first)).status.containerStatuses[0];
  await eventually("the old leader to restart", async () => (await deposed()).restartCount > 0);
  await lab.open("holder");
  await lab.ends("holder", "Passed");
  await lab.ends("waiter", "Passed");
  lab.history.assertNoOverlap();
});
