// Measures the software transceiver against its targets: `node test/bench/transceiver.ts [ROUNDS]`.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { setTimeout } from "node:timers/promises";
import * as runs from "../support/virtual-run.ts";

const rounds = Number(process.argv[2] ?? 5);
const WARM_UP_MS = 3000;
const WINDOW_MS = 10_000;
/** Linux counts a process's time in hundredths of a second. */
const TICK_MS = 10;
const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

function cpuMsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) * TICK_MS;
}

/** In percent of a core. The transceiver's process also has the two phones, which are counted too. */
async function loadOfCall(cipher, trxd) {
  const body = `
    const network = await lab.startNetwork({ encryption: "${cipher}", authentication: true });
    const [alice, bob] = await network.attach(lab.modem(), lab.modem());
    await alice.dial(bob);
    await (await bob.waitForCall()).answer();
    await lab.waitForSpeech(alice, bob);
    await step("holding", () => lab.waitForSpeech(alice, bob, { durationMs: ${WARM_UP_MS + WINDOW_MS + 2000} }));`;
  const modifiers = { bts: [{ osmo_trx: { max_trxd_version: trxd } }] };
  const files = runs.suiteOf(
    { "t.ts": runs.testFile(body) },
    { resources: runs.TWO_PHONES, modifiers },
  );
  const { command, folder } = runs.startRun(["s:trx"], { files });
  await runs.untilHolding(folder());
  await setTimeout(WARM_UP_MS);
  const pids = [/lab-main/, /^\S*osmo-bts-trx\0/].map((name) =>
    runs.descendantNamed(command.pid, name),
  );
  const [before, began] = [pids.map(cpuMsOf), performance.now()];
  await setTimeout(WINDOW_MS);
  const shares = pids.map(
    (pid, n) => (100 * (cpuMsOf(pid) - before[n])) / (performance.now() - began),
  );
  const { exitCode, all } = await command;
  assert.equal(exitCode, 0, all);
  return shares;
}

async function secondsToDeliver(bts) {
  const began = performance.now();
  await runs.runToPass([`sms:${bts}`, "-t", "deliver"], { fast: false });
  return (performance.now() - began) / 1000;
}

const verdict = (isMet) => (isMet ? "met" : "MISSED");
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, ${rounds} rounds`);
// The first run builds the preloaded libraries and fills the caches.
await secondsToDeliver("trx");
const seconds = { virtual: [], trx: [] };
for (let round = 0; round < rounds; round++) {
  for (const [bts, samples] of Object.entries(seconds)) samples.push(await secondsToDeliver(bts));
}
const [virtual, trx] = Object.values(seconds).map(median);
console.log(
  `sms -t deliver: ${trx.toFixed(2)} s on trx, ${virtual.toFixed(2)} s on virtual, ` +
    `${(trx / virtual).toFixed(2)} times; target 1.2 ${verdict(trx <= 1.2 * virtual)}`,
);
for (const [cipher, trxd] of [
  ["a5_1", 2],
  ["a5_3", 2],
  ["a5_1", 1],
  ["a5_1", 0],
]) {
  const [own, bts] = await loadOfCall(cipher, trxd);
  console.log(
    `a call with ${cipher} and TRXD ${trxd}: ${own.toFixed(1)}% of a core, and ${bts.toFixed(1)}% ` +
      `for the BTS; target 12% ${verdict(own < 12)}`,
  );
}
console.log(`load average ${loadavg()[0].toFixed(1)}`);
