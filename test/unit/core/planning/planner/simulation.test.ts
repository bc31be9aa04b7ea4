// Drives the real planner and ledger through random arrivals, crashes and edits. The checks look
// at the pods and at the hardware itself, never at the ledger's idea of them.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { clearHealth, recordFault } from "../../../../../core/planning/ledger/health.ts";
import {
  emptyLedger,
  grant,
  isHolder,
  parseLedger,
  rebuildLedger,
  release,
} from "../../../../../core/planning/ledger/ledger.ts";
import { decide } from "../../../../../core/planning/planner/decide.ts";
import { aBts, aLab, aModem, aRun, range, wanting } from "../../../../support/core.ts";

const SCHEDULES = 10_000;
const MAX_ATTEMPTS = 3;

const pool = {
  modem: range(6, (n) => aModem(n, { node: n < 4 ? "a" : "b", features: n % 2 ? ["sms"] : [] })),
  bts: range(3, (n) => aBts(n, { node: [["a"], ["a", "b"], ["b"]][n] })),
  arfcn: [512, 514].map((arfcn) => ({ arfcn, band: "GSM-1800" })),
};
const relabel = (entries) => entries.map((entry) => ({ ...entry, label: `x${entry.label}` }));
const inChambers = (entries) =>
  entries.map((entry, n) => ({ ...entry, chamber: n === 1 ? "x" : "y" }));
const LABS = [
  pool,
  { ...pool, modem: relabel(pool.modem).reverse(), bts: [...pool.bts, ...relabel(pool.bts)] },
  { ...pool, modem: pool.modem.slice(1), arfcn: pool.arfcn.slice(1) },
  { ...pool, bts: pool.bts.map((bts, n) => ({ ...bts, disabled: n === 1 ? "mending" : "" })) },
  { ...pool, modem: inChambers(pool.modem), bts: inChambers(pool.bts) },
].map((each) => aLab(each));
const REQUESTS = [
  { modem: [{}] },
  { modem: [{ features: ["sms"] }] },
  { modem: [{ times: 2 }], bts: [{}] },
  { modem: [{ times: 4 }], bts: [{ times: 2 }] },
  { bts: [{}] },
  { modem: [{ times: 5 }] },
].map(wanting);

function hardwareOf({ assignment, cells }) {
  return [
    ...(assignment.modem ?? []).map(({ traits }) => `${traits.node}${traits.path}`),
    ...(assignment.bts ?? []).map(({ traits }) => traits.addr),
    ...cells.map((cell, n) => `${cell.arfcns[0]} in ${assignment.bts[n].traits.chamber}`),
  ];
}

class World {
  lab = LABS[0];
  offline;
  stored = JSON.stringify(emptyLedger());
  runs = [];
  pods = [];
  clock = 0;

  get ledger() {
    if (this.stored !== undefined) return parseLedger(this.stored, "ledger");
    const holders = (stopped) =>
      this.pods.filter((p) => p.stopped === stopped).map((p) => p.holder);
    return rebuildLedger(holders(false), holders(true));
  }

  submit(n) {
    const more = { createdAt: this.clock++, priority: n % 7 === 0 ? 1 : 0, attempt: 1, avoid: [] };
    this.runs.push(aRun(`r${this.runs.length}`, REQUESTS[n % REQUESTS.length], more));
  }

  stopPod(n, faulty = false) {
    const running = this.pods.filter((pod) => !pod.stopped);
    if (running.length > 0) Object.assign(running[n % running.length], { stopped: true, faulty });
  }

  /** One cycle of the operator, which dies after `writes` writes. */
  reconcile(writes = Infinity) {
    const write = (change) => writes-- > 0 && change();
    let ledger = this.ledger;
    for (const pod of this.pods.filter((each) => each.stopped && !each.judged)) {
      write(() => this.judge(pod));
    }
    for (const holder of ledger.holders) ledger = this.settle(ledger, holder);
    const isBusy = (run) => this.pods.some((pod) => pod.run === run && !pod.judged);
    const waiting = this.runs.filter((run) => !run.ended && !isBusy(run));
    const nodeProblem = (node) => (node === this.offline ? "is not ready" : undefined);
    const starts = [];
    for (const { type, run, allocation } of decide({
      lab: this.lab,
      ledger,
      nodeProblem,
      waiting,
    })) {
      if (type === "refuse") write(() => this.end(run));
      if (type !== "grant") continue;
      const granted = grant(ledger, { ...run, run, allocation, now: new Date(this.clock++) });
      ledger = granted.ledger;
      starts.push({
        run,
        holder: granted.holder,
        hardware: hardwareOf(allocation),
        stopped: false,
      });
    }
    write(() => (this.stored = JSON.stringify(ledger)));
    for (const pod of starts) write(() => this.start(pod));
  }

  settle(ledger, holder) {
    const pod = this.pods.find((each) => isHolder(each.holder, holder));
    if (pod && !pod.judged) return ledger;
    if (!pod?.faulty) return release(ledger, holder);
    const fault = { deviceId: holder.devices[0].id, message: "dead" };
    return recordFault(release(ledger, holder), fault, { now: new Date(0), quarantineAfter: 2 });
  }

  judge(pod) {
    pod.judged = true;
    if (!pod.faulty || pod.run.attempt === MAX_ATTEMPTS) return this.end(pod.run);
    pod.run.attempt++;
    pod.run.avoid.push(pod.holder.devices[0].id);
  }

  end(run) {
    assert.ok(!run.ended, `${run.name} ended twice`);
    run.ended = true;
  }

  start(pod) {
    const inUse = this.pods.filter((each) => !each.stopped).flatMap((each) => each.hardware);
    const all = [...inUse, ...pod.hardware];
    assert.equal(new Set(all).size, all.length, `a device has two holders: ${all}`);
    const { first, count } = pod.holder.counters.msisdn;
    assert.ok(first > (this.lastMsisdn ?? 0), "an MSISDN was dealt twice");
    this.lastMsisdn = first + count - 1;
    this.pods.push(pod);
  }

  lateRelease(n) {
    const old = this.pods.filter((pod) => pod.judged);
    if (old.length === 0) return;
    this.stored = JSON.stringify(release(this.ledger, old[n % old.length].holder));
  }

  /** The faults end, and the lab is mended. */
  drain() {
    Object.assign(this, { lab: LABS[0], offline: undefined });
    for (let turn = 0; turn <= this.runs.length + 1; turn++) {
      for (const pod of this.pods) pod.stopped = true;
      const { ledger } = this;
      this.stored = JSON.stringify(clearHealth(ledger, Object.keys(ledger.health)));
      this.reconcile();
      if (this.runs.every((run) => run.ended)) return;
    }
  }
}

const EVENTS = [
  ...range(4, () => (world, n) => world.submit(n)),
  ...range(3, () => (world) => world.reconcile()),
  (world, n) => world.reconcile(n % 4),
  (world, n) => world.stopPod(n),
  (world, n) => world.stopPod(n, true),
  (world, n) => world.lateRelease(n),
  (world, n) => (world.lab = LABS[n % LABS.length]),
  (world, n) => (world.offline = ["a", "b"][n % 4]),
  (world) => (world.stored = undefined),
];

test(`one holder per device, and every run ends, over ${SCHEDULES} schedules`, () => {
  const event = fc.noBias(fc.tuple(fc.nat(EVENTS.length - 1), fc.nat(83)));
  let pods = 0;
  const holds = (events) => {
    const world = new World();
    for (const [kind, n] of events) EVENTS[kind](world, n);
    world.drain();
    const unfinished = world.runs.filter((run) => !run.ended).map((run) => run.name);
    assert.deepEqual([unfinished, world.ledger.holders], [[], []]);
    pods += world.pods.length;
  };
  const events = fc.array(event, { minLength: 10, maxLength: 30, size: "max" });
  fc.assert(fc.property(events, holds), { seed: 3, numRuns: SCHEDULES });
  assert.ok(pods > SCHEDULES * 3, `only ${pods} pods ran`);
});
