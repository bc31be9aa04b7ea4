import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { emptyLedger } from "../../../../../core/planning/ledger/ledger.ts";
import { aBts, aLab, aModem, aRequest, decideOne, hold } from "../../../../support/core.ts";
import { labelsOf, range, wanting } from "../../../../support/core.ts";

const BANDS = ["GSM-1800", "GSM-1900"];
const NODES = ["a", "b"];
const arfcns = (band, ...numbers) => numbers.map((arfcn) => ({ arfcn, band }));
const tuning = ({ allocation }) => allocation.cells.map((c) => c.arfcns.slice(0, c.numTrx));

const band = fc.constantFrom(...BANDS);
const node = fc.constantFrom(["a"], ["a"], ["b"], NODES);
const channel = fc.integer({ min: 512, max: 516 });
const rarely = (value) => fc.oneof({ arbitrary: fc.constant(), weight: 3 }, value);
const some = (item, maxLength) => fc.array(item, { maxLength, size: "max" });
const features = fc.subarray(["sms", "voice"]);
const worlds = fc.record({
  bts: some(fc.record({ band, node, host: fc.nat(7), trx: some(rarely(channel), 2) }), 7),
  arfcn: some(fc.record({ band, arfcn: channel }), 8),
  modem: some(fc.record({ node, features, port: fc.nat(4) }), 5),
  hosts: some(fc.record({ node, host: fc.nat(7) }), 4),
  wantBts: some(fc.record({ band: rarely(band), num_trx: rarely(fc.constantFrom(1, 2)) }), 3),
  wantArfcn: some(fc.record({ band: rarely(band) }), 1),
  wantModem: some(fc.record({ features }), 2),
  wantHosts: fc.nat(1),
});

function* choices(wants, entries, fits, taken = []) {
  if (taken.length === wants.length) return yield taken;
  for (const entry of entries) {
    if (taken.includes(entry) || !fits(wants[taken.length], entry)) continue;
    yield* choices(wants, entries, fits, [...taken, entry]);
  }
}

const distinct = (values) => new Set(values).size === values.length;
const inBand = (want, entry) => (want.band ?? entry.band) === entry.band;
const frequency = (each) => `${each.band} ${each.arfcn}`;
const hasFeatures = (want, entry) => want.features.every((each) => entry.features.includes(each));

function cellsOf(world, stations) {
  return stations.flatMap((bts, want) => {
    const count = world.wantBts[want].num_trx ?? Math.max(bts.trx.length, 1);
    return range(count, (trx) => ({ band: bts.band, arfcn: bts.trx[trx] }));
  });
}

function canBeTuned(world, cells) {
  const fixed = cells.filter((cell) => cell.arfcn !== undefined).map(frequency);
  const left = (name) =>
    new Set(
      world.arfcn.filter((a) => a.band === name && !fixed.includes(frequency(a))).map(frequency),
    );
  const open = (name) => cells.filter((cell) => cell.band === name && cell.arfcn === undefined);
  const enough = BANDS.every((name) => open(name).length <= left(name).size);
  return distinct(fixed) && (world.arfcn.length === 0 || enough);
}

/** The first choice of BTS with which all fits on that node. */
function bruteForce(world, name) {
  const here = (entries) => entries.filter((entry) => entry.node.includes(name));
  const modems = [...choices(world.wantModem, here(world.modem), hasFeatures)];
  if (!modems.some((chosen) => distinct(chosen.map((modem) => modem.port)))) return undefined;
  if (choices(world.wantArfcn, world.arfcn, inBand).next().done) return undefined;
  return [...choices(world.wantBts, here(world.bts), inBand)].find((stations) => {
    const used = stations.map((bts) => bts.host);
    const hosts = here(world.hosts).filter(({ host }) => !used.includes(host));
    const tunable = canBeTuned(world, cellsOf(world, stations));
    return distinct(used) && hosts.length >= world.wantHosts && tunable;
  });
}

function build(world) {
  const lab = aLab({
    bts: world.bts.map(({ host, trx, ...traits }, n) =>
      aBts(n, { ...traits, addr: `10.0.0.${host}`, trx_list: trx.map((arfcn) => ({ arfcn })) }),
    ),
    arfcn: world.arfcn,
    modem: world.modem.map(({ port, ...traits }, n) => aModem(n, { ...traits, path: `/p${port}` })),
    ip_address: world.hosts.map(({ host, ...traits }) => ({ ...traits, addr: `10.0.0.${host}` })),
  });
  const resources = {
    bts: world.wantBts.map((want) => ({ band: want.band })),
    arfcn: world.wantArfcn,
    modem: world.wantModem,
    ip_address: range(world.wantHosts, () => ({})),
  };
  const modifiers = { bts: world.wantBts.map(({ num_trx }) => ({ num_trx })) };
  return { lab, request: aRequest({ resources, modifiers }) };
}

test("agrees with brute force over nodes, bands, TRX counts and shared real things", () => {
  let granted = 0;
  const agrees = (world) => {
    fc.pre(world.bts.every(({ trx }) => distinct(trx.filter(Boolean))));
    const { lab, request } = build(world);
    const decision = decideOne(lab, request);
    const feasible = NODES.some((name) => bruteForce(world, name));
    assert.equal(decision.type, feasible ? "grant" : "refuse", decision.message);
    if (!feasible) return;
    granted++;
    const { assignment, cells, claims, entries, node: chosen } = decision.allocation;
    const stations = (assignment.bts ?? []).map((entry) => world.bts[entry.index]);
    assert.ok(entries.every((entry) => entry.nodes?.includes(chosen) ?? true));
    assert.ok(distinct(Object.values(assignment).flatMap((list) => list.map((e) => e.id))));
    if (!world.wantArfcn[0]?.band && lab.pool.nodes.length > 0) {
      assert.deepEqual(stations, bruteForce(world, chosen));
    }
    const onAir = tuning(decision).flatMap((numbers, at) =>
      numbers.map((arfcn) => ({ band: cells[at].band, arfcn })),
    );
    const tuned = onAir.filter(({ arfcn }) => arfcn !== undefined);
    assert.ok(distinct(tuned.map(frequency)));
    assert.ok(tuned.every((each) => claims.includes(`arfcn:${each.band}:${each.arfcn}`)));
    for (const [trx, cell] of cellsOf(world, stations).entries()) {
      if (cell.arfcn !== undefined || world.arfcn.length === 0) assert.deepEqual(onAir[trx], cell);
      else assert.ok(world.arfcn.map(frequency).includes(frequency(onAir[trx])));
    }
  };
  fc.assert(fc.property(worlds, agrees), { seed: 2, numRuns: 2500 });
  assert.ok(granted > 500, `only ${granted} cases were satisfiable`);
});

test("passes over a BTS whose band has no free ARFCN", () => {
  const bts = [aBts(0), aBts(1), aBts(2, { band: "GSM-1900" })];
  const lab = aLab({ bts, arfcn: [...arfcns("GSM-1800", 512), ...arfcns("GSM-1900", 540)] });
  const request = wanting({ bts: [{}] });
  const decision = decideOne(lab, request, hold(lab, emptyLedger(), "first", request).ledger);
  assert.deepEqual([labelsOf(decision, "bts"), tuning(decision)], [["b2"], [[540]]]);
});

test("an ARFCN that the suite asks for serves its cell, and steers the choice of BTS", () => {
  const lab = aLab({
    bts: [aBts(0), aBts(1, { band: "GSM-1900" })],
    arfcn: [...arfcns("GSM-1900", 540, 542), ...arfcns("GSM-1800", 512)],
  });
  const named = decideOne(lab, wanting({ bts: [{}], arfcn: [{ arfcn: 542 }] }));
  assert.deepEqual([labelsOf(named, "bts"), tuning(named)], [["b1"], [[542]]]);
  const any = decideOne(lab, wanting({ bts: [{}], arfcn: [{}] }));
  assert.deepEqual(any.allocation.claims, ["arfcn:GSM-1800:512", "ip:10.1.0.0"]);
});

test("without ARFCNs in the pool, a run holds the one of defaults.conf against others", () => {
  const defaults = { bsc_bts: { trx_list: [{ arfcn: 868 }] } };
  const lab = aLab({ bts: [aBts(0), aBts(1)] }, { defaults });
  const request = wanting({ bts: [{}] });
  const { ledger } = hold(lab, emptyLedger(), "first", request);
  assert.match(decideOne(lab, request, ledger).message, /held by first/);
  const moved = { modifiers: { bts: [{ trx_list: [{ arfcn: 870 }] }] } };
  const second = decideOne(lab, aRequest({ resources: { bts: [{}] } }, { moved }), ledger);
  assert.deepEqual(tuning(second), [[870]]);
  assert.match(decideOne(lab, wanting({ bts: [{ times: 2 }] })).message, /both use arfcn:.*:868/);
});

test("a run holds its transceiver, whichever file names it", () => {
  const osmo_trx = { trx_ip: "10.9.0.1" };
  const resources = { bts: [{}] };
  const bts = [aBts(0), aBts(1), aBts(2, { trx_remote_ip: "10.9.0.2" })];
  for (const [defaults, request] of [
    [{ osmo_trx }, wanting(resources)],
    [{}, aRequest({ resources, config: { osmo_bts_trx: { osmo_trx } } })],
  ]) {
    const lab = aLab({ bts }, { defaults });
    const { ledger } = hold(lab, emptyLedger(), "first", request);
    assert.deepEqual(labelsOf(decideOne(lab, request, ledger), "bts"), ["b2"]);
  }
});

test("two base stations on one outlet are never held at once, and its login stays private", () => {
  const on = (device, port) => ({
    trx_list: [{ power_supply: { type: "intellinet", device, port } }],
  });
  const bts = [aBts(0, on("me:secret@strip", 1)), aBts(1, on("strip", 1)), aBts(2, on("strip", 2))];
  const [lab, request] = [aLab({ bts }), wanting({ bts: [{}] })];
  const { ledger } = hold(lab, emptyLedger(), "first", request);
  assert.deepEqual(labelsOf(decideOne(lab, request, ledger), "bts"), ["b2"]);
  assert.doesNotMatch(JSON.stringify(ledger), /secret/);
});

test("decides large requests with mixed bands and TRX counts without giving up", () => {
  const bts = range(120, (n) => aBts(n, { band: BANDS[n % 2], num_trx: n < 100 ? 2 : 1 }));
  const lab = aLab({ bts, arfcn: BANDS.flatMap((b) => arfcns(b, ...range(31, (n) => 512 + n))) });
  assert.equal(decideOne(lab, wanting({ bts: [{ times: 40 }] })).type, "grant");
  assert.match(decideOne(lab, wanting({ bts: [{ times: 41 }] })).message, /× arfcn/);
});

test("a scenario with dynamic timeslots avoids the virtual BTS, or is refused with the reason", () => {
  const timeslot_list = [{}, {}, { phys_chan_config: "TCH/F_PDCH" }];
  const dynamic = { modifiers: { bts: [{ trx_list: [{ timeslot_list }] }] } };
  const request = aRequest({ resources: { bts: [{}] } }, { dynamic });
  const virtual = aBts(0, { type: "osmo-bts-virtual" });
  assert.deepEqual(labelsOf(decideOne(aLab({ bts: [virtual, aBts(1)] }), request), "bts"), ["b1"]);
  assert.match(decideOne(aLab({ bts: [virtual] }), request).message, /no dynamic timeslots/);
});

test("a refusal names the want and the nearest miss, and never a key", () => {
  const ki = "00112233445566778899aabbccddeeff";
  const lab = aLab({ modem: [aModem(0), aModem(1, { features: ["sms", "voice"] })] });
  assert.equal(
    decideOne(lab, wanting({ modem: [{ ki, features: ["sms", "voice"] }] })).message,
    "Can never fit: the run wants 1 × modem (ki=…, features=sms, features=voice), " +
      'and the pool has none. Nearest miss: "m1" lacks ki=…',
  );
});

test("a want for a setting that no entry has points to modifiers", () => {
  const request = wanting({ bts: [{ trx_list: [{ max_power_red: 4 }] }] });
  assert.match(decideOne(aLab({ bts: [aBts(0)] }), request).message, /to set it, use modifiers/);
});

test("compares values by meaning, not by spelling", () => {
  const trx_list = [{ hw_addr: "AA:00:00:00:00:01" }];
  const lab = aLab({ bts: [aBts(7, { type: "nanobts", direct_pcu: "yes", trx_list })] });
  const want = { type: "ipa-nanobts", ipa_unit_id: "07", direct_pcu: "On" };
  const request = wanting({ bts: [{ ...want, trx_list: [{ hw_addr: "aa:00:00:00:00:01" }] }] });
  assert.equal(decideOne(lab, request).type, "grant");
});

test("a list of placeholders in trx_list asks for that many TRX", () => {
  const lab = aLab({ bts: [aBts(0), aBts(1, { trx_list: [{}, {}] })] });
  const chosen = (trx_list) => labelsOf(decideOne(lab, wanting({ bts: [{ trx_list }] })), "bts");
  assert.deepEqual([chosen([{}]), chosen([{}, {}])], [["b0"], ["b1"]]);
});

test("a run gets real radios or virtual ones, where the pool has both", () => {
  const phone = (n) => aModem(n, { type: "virtual", imsi: `90170${n}` });
  const lab = aLab({
    bts: [aBts(0), aBts(1, { type: "osmo-bts-virtual" })],
    modem: [phone(0), aModem(1), phone(2), aModem(3)],
  });
  const request = wanting({ bts: [{}], modem: [{ times: 2 }] });
  const radios = (decision) => [...labelsOf(decision, "bts"), ...labelsOf(decision, "modem")];
  assert.deepEqual(radios(decideOne(lab, request)), ["b0", "m1", "m3"]);
  const { ledger } = hold(lab, emptyLedger(), "first", wanting({ modem: [{ label: "m1" }] }));
  assert.deepEqual(radios(decideOne(lab, request, ledger)), ["b1", "m0", "m2"]);
  const real = wanting({ bts: [{ label: "b0" }], modem: [{ times: 2 }] });
  assert.equal(decideOne(lab, real, ledger).type, "wait");
});

test("neighbour cells are in the bands of one region", () => {
  const bands = ["GSM-1800", "GSM-1900", "GSM-850", "GSM-900"];
  const labOf = (count) => aLab({ bts: range(count, (n) => aBts(n, { band: bands[n] })) });
  const config = { cells: { neighbours: true } };
  const request = aRequest({ resources: { bts: [{ times: 2 }] }, config });
  assert.equal(decideOne(labOf(2), request).type, "refuse");
  assert.deepEqual(labelsOf(decideOne(labOf(3), request), "bts"), ["b1", "b2"]);
  assert.deepEqual(labelsOf(decideOne(labOf(4), request), "bts"), ["b0", "b3"]);
});

test("an LTE phone is matched when asked for, and never stands in for a modem", () => {
  const lab = aLab({ modem: [{ label: "ue", type: "srsue", features: ["4g"] }, aModem(0)] });
  assert.deepEqual(labelsOf(decideOne(lab, wanting({ modem: [{}] })), "modem"), ["m0"]);
  const lte = decideOne(lab, wanting({ modem: [{ features: ["4g"] }] }));
  assert.deepEqual(labelsOf(lte, "modem"), ["ue"]);
});

test("a modifier that points at another run's modem must wait for it", () => {
  const lab = aLab({ modem: [aModem(0), aModem(1)] });
  const { ledger } = hold(lab, emptyLedger(), "first", wanting({ modem: [{}] }));
  const request = aRequest({ resources: { modem: [{}] }, modifiers: { modem: [{ path: "/m0" }] } });
  assert.equal(decideOne(lab, request, ledger).type, "wait");
});

test("a virtual BTS has as many TRX as a want asks for, up to its max_trx", () => {
  const bts = [
    aBts(0, { type: "osmo-bts-virtual", max_trx: 2 }),
    aBts(1, { type: "osmo-bts-virtual" }),
  ];
  const arfcn = range(3, (n) => ({ arfcn: 512 + 2 * n, band: "GSM-1800" }));
  const granted = (count) => {
    const want = { trx_list: range(count, () => ({})) };
    const decision = decideOne(aLab({ bts, arfcn }), wanting({ bts: [want] }));
    return [...labelsOf(decision, "bts"), ...tuning(decision).flat().filter(Boolean)];
  };
  assert.deepEqual([1, 2, 3].map(granted), [
    ["b0", 512],
    ["b0", 512, 514],
    ["b1", 512, 514, 516],
  ]);
});
