import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { listDevices } from "../../../../../core/cluster/devices.ts";
import { emptyLedger, parseLedger } from "../../../../../core/planning/ledger/ledger.ts";
import { decide } from "../../../../../core/planning/planner/decide.ts";
import {
  aBts,
  aLab,
  aModem,
  aRun,
  decideOne,
  hold,
  labelsOf,
  problemsOf,
  range,
  wanting,
} from "../../../../support/core.ts";

const ONE_ARFCN = [{ arfcn: 512, band: "GSM-1800" }];
const cell = (modems, more = {}) => wanting({ bts: [{}], modem: [{ times: modems, ...more }] });
const box = (chamber, n, traits = {}) => aBts(n, { chamber, ...traits });
const phone = (chamber, n, node = "a") => aModem(n, { chamber, node });
const TWO_BOXES = {
  bts: [box("x", 1), box("y", 2)],
  modem: [phone("x", 1), phone("y", 2), phone("y", 3), aModem(4)],
  arfcn: ONE_ARFCN,
};
const SPREAD = {
  bts: [box("x", 1), box("x", 2, { node: "c" })],
  modem: [phone("x", 1, "b"), phone("x", 2, "b"), phone("x", 3, "c")],
};

for (const placement of ["local", { defaultNode: "a" }]) {
  test(`a run's radios come from one chamber (${JSON.stringify(placement)})`, () => {
    const lab = aLab(TWO_BOXES, { placement });
    const decision = decideOne(lab, cell(2));
    assert.deepEqual(
      [labelsOf(decision, "bts"), labelsOf(decision, "modem")],
      [["b2"], ["m2", "m3"]],
    );
    assert.deepEqual(labelsOf(decideOne(lab, cell(1, { chamber: "y" })), "bts"), ["b2"]);
    assert.equal(
      decideOne(lab, cell(3)).message,
      'Can never fit: the run wants 3 × modem, and the nearest chamber, y, has 2. Nearest miss: "m1" is in the chamber x',
    );
  });
}

test("two chambers use one ARFCN at once, dealt or fixed, and one chamber does not", () => {
  const fixed = { trx_list: [{ arfcn: 600 }] };
  for (const traits of [{}, fixed]) {
    const lab = aLab({
      bts: ["x", "y", "y"].map((name, n) => box(name, n, traits)),
      arfcn: ONE_ARFCN,
    });
    const waiting = range(3, (n) => aRun(`r${n}`, wanting({ bts: [{}] })));
    const [first, second, third] = decide({ lab, ledger: emptyLedger(), waiting });
    assert.deepEqual(first.allocation.cells[0].arfcns, second.allocation.cells[0].arfcns);
    assert.match(third.message, /^Waiting for .* in the chamber [xy] on a: held by r[01]$/);
  }
});

test("the pool shows an ARFCN's holder in each chamber", () => {
  const lab = aLab(TWO_BOXES);
  const devices = listDevices(
    lab.pool.entries,
    hold(lab, emptyLedger(), "r", cell(2)).ledger,
    () => undefined,
  );
  assert.deepEqual(
    devices
      .filter(({ kind }) => kind === "arfcn")
      .map(({ chamber, holder }) => [chamber, holder?.name]),
    [
      [undefined, undefined],
      ["x", undefined],
      ["y", "r"],
    ],
  );
});

test("a frequency stays taken when its BTS is put in a chamber during a run", () => {
  const pool = (chamber) => aLab({ bts: [box(chamber, 1), box(chamber, 2)], arfcn: ONE_ARFCN });
  const { ledger } = hold(pool(undefined), emptyLedger(), "first", wanting({ bts: [{}] }));
  assert.equal(decideOne(pool("x"), wanting({ bts: [{}] }), ledger).type, "wait");
});

test("virtual cells of a cluster's node share its air, whatever their chambers", () => {
  const bts = ["x", "y"].map((name, n) => box(name, n, { type: "osmo-bts-virtual" }));
  const lab = aLab({ bts, arfcn: ONE_ARFCN });
  const { ledger } = hold(lab, emptyLedger(), "first", wanting({ bts: [{}] }));
  assert.equal(decideOne(lab, wanting({ bts: [{}] }), ledger).type, "wait");
});

test("a chamber needs a name", () => {
  assert.match(
    problemsOf(() => aLab({ modem: [phone("a b", 1)] }))[0],
    /chamber.*a name of letters/,
  );
});

test("a run takes modems from other nodes only if no one node has enough", () => {
  const lab = aLab(SPREAD);
  const [small, large] = [1, 3].map((modems) => decideOne(lab, cell(modems)).allocation);
  assert.deepEqual([small.node, small.elsewhere.size], ["c", 0]);
  assert.deepEqual([large.node, [...large.elsewhere.values()]], ["c", ["b", "b"]]);
  const strangers = aLab({ ...SPREAD, bts: [aBts(1)], modem: [aModem(1, { node: "b" })] });
  assert.equal(decideOne(strangers, cell(1)).type, "refuse");
});

test("a run waits for a node of its modems that is offline, and says so", () => {
  const nodeProblem = (node) => (node === "b" ? "is cordoned" : undefined);
  const [{ message }] = decide({
    lab: aLab(SPREAD),
    ledger: emptyLedger(),
    nodeProblem,
    waiting: [aRun("r", cell(3))],
  });
  assert.equal(message, "Waiting for unavailable hardware: node b is cordoned");
});

test("a ledger with a holder on two nodes is read as it was written", () => {
  const lab = aLab({ ...SPREAD, arfcn: ONE_ARFCN });
  const { ledger } = hold(lab, emptyLedger(), "r", cell(3));
  assert.deepEqual(parseLedger(JSON.stringify(ledger), "ledger"), ledger);
});

test("a run is granted exactly when some chamber could serve it, and on one node if one can", () => {
  const radio = fc.record({
    chamber: fc.constantFrom("x", "y", undefined),
    node: fc.constantFrom("a", "b", "c"),
  });
  const radios = fc.array(radio, { minLength: 1, maxLength: 7 });
  const count = fc.integer({ min: 1, max: 3 });
  let spread = 0;
  const holds = (stations, modems, cells, phones) => {
    const lab = aLab({
      bts: stations.map((each, n) => aBts(n, each)),
      modem: modems.map((each, n) => aModem(n, each)),
    });
    const { allocation } = decideOne(
      lab,
      wanting({ bts: [{ times: cells }], modem: [{ times: phones }] }),
    );
    const serves = (far) => (site) => {
      const isThere = (each) => each.chamber === site.chamber && each.node === site.node;
      const isHeard = (each) =>
        isThere(each) || (far && site.chamber && each.chamber === site.chamber);
      return stations.filter(isThere).length >= cells && modems.filter(isHeard).length >= phones;
    };
    assert.equal(allocation !== undefined, stations.some(serves(true)));
    if (!allocation) return;
    assert.equal(new Set(allocation.entries.map(({ chamber }) => chamber)).size, 1);
    assert.equal(allocation.elsewhere.size === 0, stations.some(serves(false)));
    for (const { id, nodes } of allocation.entries)
      assert.deepEqual(nodes, [allocation.elsewhere.get(id) ?? allocation.node]);
    spread += Math.sign(allocation.elsewhere.size);
  };
  fc.assert(fc.property(radios, radios, count, count, holds), { seed: 5, numRuns: 600 });
  assert.ok(spread > 20, `only ${spread} runs were spread`);
});
