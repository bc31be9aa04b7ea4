import assert from "node:assert/strict";
import { test } from "node:test";
import { clearHealth, recordFault } from "../../../../../core/planning/ledger/health.ts";
import {
  emptyLedger,
  grant,
  NewerLedgerError,
} from "../../../../../core/planning/ledger/ledger.ts";
import { parseLedger, rebuildLedger, release } from "../../../../../core/planning/ledger/ledger.ts";
import { aBts, aLab, aModem, hold, problemsOf, range, wanting } from "../../../../support/core.ts";

const ki = "00112233445566778899aabbccddeeff";
const lab = aLab({ modem: range(2, (n) => aModem(n, { ki })), bts: range(2, aBts) });
const request = wanting({ modem: [{}], bts: [{}] });
const first = hold(lab, emptyLedger(), "first", request);
const after = (counters) => ({
  ...emptyLedger(),
  counters: { ...first.ledger.counters, ...counters },
});

test("survives being stored, and holds no key", () => {
  const text = JSON.stringify(first.ledger);
  assert.deepEqual(parseLedger(text, "ledger"), first.ledger);
  assert.ok(!text.includes(ki));
});

test("refuses to grant what is held, even if asked to", () => {
  const run = { uid: "second", name: "second", attempt: 1 };
  const again = { run, request, allocation: first.allocation, now: new Date(0) };
  assert.throws(() => grant(first.ledger, again), /what first holds/);
});

test("a release of another attempt frees nothing", () => {
  assert.equal(release(first.ledger, { uid: "first", attempt: 2 }), first.ledger);
  assert.deepEqual(release(first.ledger, first.holder).holders, []);
});

test("tells a damaged ledger from one of a later release", () => {
  assert.match(problemsOf(() => parseLedger("{", "ledger"))[0], /damaged/);
  assert.match(problemsOf(() => parseLedger('{"version":1}', "ledger"))[0], /damaged at holders/);
  assert.throws(() => parseLedger('{"version":3}', "ledger"), NewerLedgerError);
});

test("deals numbers in sequence, and a rebuilt ledger resumes above them", () => {
  const second = hold(lab, first.ledger, "second", request);
  const { msisdn } = first.holder.counters;
  assert.equal(msisdn.first, 1001);
  assert.equal(second.holder.counters.msisdn.first, 1001 + msisdn.count);
  assert.deepEqual(rebuildLedger([first.holder], [second.holder]).counters, second.ledger.counters);
});

test("keeps an MSISDN's leading zeros, and never deals a reserved LAC", () => {
  const { holder, ledger } = hold(lab, after({ msisdn: "000100", lac: 0xfffd }), "run", request);
  assert.deepEqual(holder.counters.msisdn, { first: 101, count: 9, digits: 6 });
  assert.deepEqual([ledger.counters.msisdn, holder.counters.lac.first], ["000109", 1]);
});

test("quarantines after errors in a row, until the record is cleared", () => {
  const policy = { now: new Date(0), quarantineAfter: 2 };
  const fail = (ledger) => recordFault(ledger, { deviceId: "m", message: "dead" }, policy);
  assert.equal(fail(emptyLedger()).health.m.quarantined, false);
  assert.equal(fail(fail(emptyLedger())).health.m.quarantined, true);
  assert.equal(fail(clearHealth(fail(emptyLedger()), ["m"])).health.m.quarantined, false);
});
