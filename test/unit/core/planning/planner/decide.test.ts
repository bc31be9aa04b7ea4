import assert from "node:assert/strict";
import { test } from "node:test";
import { recordFault } from "../../../../../core/planning/ledger/health.ts";
import { emptyLedger } from "../../../../../core/planning/ledger/ledger.ts";
import { decide } from "../../../../../core/planning/planner/decide.ts";
import {
  aBts,
  aLab,
  aModem,
  aRun,
  decideOne,
  hold,
  labelsOf,
  range,
  wanting,
} from "../../../../support/core.ts";

const modems = (times) => wanting({ modem: [{ times }] });
const types = (decisions) => decisions.map(({ run, type }) => `${run.name} ${type}`);
const faulty = (deviceId, quarantineAfter) =>
  recordFault(emptyLedger(), { deviceId, message: "dead" }, { now: new Date(0), quarantineAfter });

test("serves by priority, then by age", () => {
  const waiting = [
    aRun("young", modems(1), { createdAt: 2 }),
    aRun("old", modems(1), { createdAt: 1 }),
    aRun("urgent", modems(1), { createdAt: 3, priority: 1 }),
  ];
  const lab = aLab({ modem: range(2, aModem) });
  const decisions = decide({ lab, ledger: emptyLedger(), waiting });
  assert.deepEqual(types(decisions), ["urgent grant", "old grant", "young wait"]);
});

test("a small run does not take what a larger one ahead waits for, and is told so", () => {
  const lab = aLab({ modem: range(2, aModem) });
  const { ledger } = hold(lab, emptyLedger(), "first", modems(1));
  const waiting = [aRun("large", modems(2)), aRun("small", modems(1), { createdAt: 1 })];
  const [large, small] = decide({ lab, ledger, waiting });
  assert.equal(large.message, "Waiting for 2 × modem on a: held by first");
  assert.equal(small.message, "Waiting for 1 × modem on a: held by first");
  const free = wanting({ modem: [{ label: "m1" }] });
  const [, picky] = decide({ lab, ledger, waiting: [waiting[0], aRun("picky", free)] });
  assert.match(picky.message, /kept for large, ahead in the queue/);
});

test("a run that waits for one BTS leaves the other BTS and the free addresses to others", () => {
  const lab = aLab({
    bts: range(2, aBts),
    ip_address: range(2, (n) => ({ addr: `10.0.0.${n}` })),
  });
  const on = (label, address = {}) => wanting({ bts: [{ label }], ip_address: [address] });
  const { ledger } = hold(lab, emptyLedger(), "first", on("b0", { addr: "10.0.0.1" }));
  const waiting = [aRun("blocked", on("b0")), aRun("other", on("b1"))];
  assert.deepEqual(types(decide({ lab, ledger, waiting })), ["blocked wait", "other grant"]);
});

test("never spreads a run over two nodes", () => {
  const lab = aLab({ modem: [aModem(0), aModem(1, { node: "b" })] });
  assert.match(decideOne(lab, modems(2)).message, /node a has 1. Nearest miss: "m1" is on b/);
});

test("avoids a node with a problem, and waits for it if only that node would do", () => {
  const lab = aLab({ modem: [aModem(0), aModem(1, { node: "b" })] });
  const nodeProblem = (node) => (node === "a" ? "is cordoned" : undefined);
  const waiting = [aRun("picky", wanting({ modem: [{ label: "m0" }] })), aRun("any", modems(1))];
  const [picky, any] = decide({ lab, ledger: emptyLedger(), nodeProblem, waiting });
  assert.equal(picky.message, "Waiting for unavailable hardware: node a is cordoned");
  assert.equal(any.allocation.node, "b");
});

test("a run that lacks disabled or quarantined hardware waits and blocks nobody", () => {
  const lab = aLab({ modem: [aModem(0, { disabled: "no antenna" }), aModem(1), aModem(2)] });
  const waiting = [aRun("large", modems(3)), aRun("small", modems(1))];
  const [large, small] = decide({ lab, ledger: faulty("modem:/m1@a", 1), waiting });
  assert.equal(large.reason, "Unavailable");
  assert.match(large.message, /"m0" is disabled \(no antenna\), modem "m1" is quarantined/);
  assert.deepEqual(labelsOf(small, "modem"), ["m2"]);
});

test("prefers a healthy device, also on another node, and still uses a suspect one", () => {
  const lab = aLab({ modem: [aModem(0), aModem(1, { node: "b" })] });
  const waiting = [aRun("one", modems(1)), aRun("two", modems(1))];
  const decisions = decide({ lab, ledger: faulty("modem:/m0@a", 3), waiting });
  assert.deepEqual(
    decisions.flatMap((decision) => labelsOf(decision, "modem")),
    ["m1", "m0"],
  );
});

test("a second attempt gets other hardware, or is refused if there is none", () => {
  const lab = aLab({ modem: range(2, aModem) });
  const again = (request) => aRun("again", request, { avoid: ["modem:/m0@a"] });
  const rule = (run) => decide({ lab, ledger: emptyLedger(), waiting: [run] })[0];
  assert.deepEqual(labelsOf(rule(again(modems(1))), "modem"), ["m1"]);
  assert.equal(rule(again(modems(2))).reason, "NoOtherHardware");
});

test("a held device stays held when its entry is relabelled, moved or listed twice", () => {
  const { ledger } = hold(aLab({ modem: [aModem(0)] }), emptyLedger(), "first", modems(1));
  const edited = aLab({
    modem: [aModem(0, { label: "new", node: ["b", "a"] }), aModem(0, { features: ["sms"] })],
  });
  assert.match(decideOne(edited, modems(1), ledger).message, /held by first/);
});

test("a loopback address or a modem path is a different thing on each node", () => {
  const on = (node) => ({
    ip_address: [{ addr: "127.0.1.1", node }],
    modem: [aModem(0, { node })],
  });
  const [a, b] = [on("a"), on("b")];
  const pool = { ip_address: [...a.ip_address, ...b.ip_address], modem: [...a.modem, ...b.modem] };
  const request = wanting({ ip_address: [{}], modem: [{}] });
  const waiting = [aRun("one", request), aRun("two", request)];
  const rule = (lab) => types(decide({ lab, ledger: emptyLedger(), waiting }));
  assert.deepEqual(rule(aLab(pool)), ["one grant", "two grant"]);
  assert.deepEqual(rule(aLab(pool, { placement: "local" })), ["one grant", "two wait"]);
});

test("an endless stream of small runs cannot starve a large one", () => {
  const lab = aLab({ modem: range(4, aModem) });
  const [small, large] = [modems(1), aRun("large", modems(3))];
  let holders = range(4, (n) => ({ name: `old${n}`, claims: [`modem:/m${n}@a`] }));
  for (let turn = 1; ; turn++) {
    assert.ok(turn <= 3, "three holders have ended, and the large run still waits");
    holders = holders.slice(1);
    const waiting = [large, ...range(4, (n) => aRun(`${turn}.${n}`, small, { createdAt: turn }))];
    const [first, ...rest] = decide({ lab, ledger: { holders, health: {} }, waiting });
    if (first.type === "grant") break;
    const granted = rest.filter((decision) => decision.type === "grant");
    holders.push(...granted.map(({ run, allocation }) => ({ ...allocation, name: run.name })));
  }
});

test("a run with pinned devices gets them in their order, and is refused if one has gone", () => {
  const lab = aLab({ modem: range(4, aModem) });
  const ids = lab.pool.entries.map(({ id }) => id);
  const decideFor = (more) =>
    decide({ lab, ledger: emptyLedger(), waiting: [aRun("run", modems(2), more)] })[0];
  assert.deepEqual(labelsOf(decideFor({ pins: [ids[3], ids[1]] }), "modem"), ["m3", "m1"]);
  assert.deepEqual(labelsOf(decideFor({ pins: [ids[3]], avoid: [ids[0]] }), "modem"), ["m3", "m1"]);
  assert.equal(decideFor({ pins: ["gone"] }).reason, "Unsatisfiable");
});
