// Times the planner from a loaded pool and request to its decision, with nothing cached.
import assert from "node:assert/strict";
import { readLabConfig } from "../../core/lab/config/lab-config.ts";
import { emptyLedger } from "../../core/planning/ledger/ledger.ts";
import { decide } from "../../core/planning/planner/decide.ts";
import { aBts, aLab, aModem, aRun, decideOne, range, wanting } from "../support/core.ts";

const ROUNDS = 15;
const FEATURES = ["sms", "voice", "ussd", "gprs"];
const CIPHERS = ["a5_0", "a5_1", "a5_3"];
const subset = (names, bits) => names.filter((_, at) => (bits >> at) & 1);

function report(name, action) {
  const times = range(ROUNDS, () => {
    const start = performance.now();
    action();
    return performance.now() - start;
  });
  const median = times.toSorted((a, b) => a - b)[ROUNDS >> 1];
  console.log(`${name}: ${median.toFixed(2)} ms (first ${times[0].toFixed(2)} ms)`);
  return median;
}

function time(name, { lab, request }, expected) {
  return report(name, () => assert.equal(decideOne({ ...lab }, request).type, expected));
}

/** Modems with all mixes of traits, BTS and addresses. A tenth of the wants names its device. */
function mixed(size) {
  const traits = (n) => ({ features: subset(FEATURES, n), ciphers: subset(CIPHERS, n >> 4) });
  const type = (n) => ["osmo-bts-trx", "osmo-bts-sysmo", "nanobts"][n % 3];
  const pool = {
    modem: range(size * 1.6, (n) => aModem(n, traits(n * 37))),
    bts: range(size * 0.2, (n) => aBts(n, { type: type(n) })),
    ip_address: range(size * 0.2, (n) => ({ addr: `10.2.${n >> 8}.${n & 255}` })),
  };
  const request = wanting({
    modem: range(size * 0.8, (n) => (n % 8 === 7 ? { label: `m${n}` } : traits(n * 53))),
    bts: range(size * 0.1, (n) => (n % 2 ? { type: type(n) } : {})),
    ip_address: [{ times: size * 0.1 }],
  });
  const resources = { name: "pool", content: JSON.stringify(pool) };
  return { lab: readLabConfig({ resources }, "local"), request };
}

const modems = (count, wants) => ({
  lab: aLab({ modem: range(count, aModem) }),
  request: wanting({ modem: wants }),
});

time("12 modems from 11", modems(11, [{ times: 12 }]), "refuse");
time("7 modems from 100", modems(100, [{ times: 6 }, { label: "m0" }]), "grant");
const small = time("1,000 mixed wants from 2,000 entries", mixed(1000), "grant");
const large = time("10,000 mixed wants from 20,000 entries", mixed(10_000), "grant");
console.log(`ten times the size takes ${(large / small).toFixed(1)} times as long`);

const lab = aLab({ modem: range(1000, (n) => aModem(n, { node: `n${n % 10}` })) });
const holders = lab.pool.entries.map(({ label, claims }) => ({ name: label, claims }));
const queue = (requestFor) => {
  const waiting = range(2000, (n) => aRun(`r${n}`, requestFor(n), { createdAt: n }));
  return () => decide({ lab, ledger: { ...emptyLedger(), holders }, waiting });
};
const alike = range(10, (n) => wanting({ modem: [{ times: n + 1 }] }));
report(
  "2,000 runs of 10 kinds waiting for 1,000 devices",
  queue((n) => alike[n % 10]),
);
report(
  "2,000 different runs waiting for 1,000 devices",
  queue((n) => wanting({ modem: [{ label: `m${n % 1000}` }, { times: 1 + (n >> 10) }] })),
);
