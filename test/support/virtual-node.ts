// Makes the test file's process a node of its own: it starts again in fresh namespaces, where it can
// keep one virtual lab for many runs, as a cluster node does.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { findSandbox } from "../../cli/runner-process/sandbox.ts";
import { emptyLedger } from "../../core/planning/ledger/ledger.ts";
import { buildPlan } from "../../core/planning/run-plan/build.ts";
import { findOnPath } from "../../runner-image/host/builds/programs.ts";
import { runSuite } from "../../runner-image/run/run-suite.ts";
import { OWN_NETWORK_VARIABLE } from "../../runner-image/host/scope/own-network.ts";
import { buildSctpStandIn, startVirtualLab } from "../../virtual-lab/virtual-lab.ts";
import { buildCrashTracer } from "../../virtual-lab/preload/build.ts";
import { aLab, aRequest, hold, range } from "./core.ts";
import { folderWith } from "./files.ts";
import { TWO_PHONES } from "./virtual-run.ts";

if (!process.env.GSMLAB_TEST_NODE) {
  const { prefix, problem } = await findSandbox();
  assert.ok(prefix, `These tests need network namespaces: ${problem}`);
  // The shell is there to reap orphans. The runs share this network, as those of a node do.
  const init = `unset ${OWN_NETWORK_VARIABLE}; "$@"; exit $?`;
  const self = ["sh", "-c", init, "init", process.execPath, ...process.execArgv];
  const env = { ...process.env, GSMLAB_TEST_NODE: "1" };
  process.execve(findOnPath(prefix[0]), [...prefix, ...self, ...process.argv.slice(1)], env);
}

export const sctpStandIn = await buildSctpStandIn(join(folderWith(), "sctp.so"));
export const crashTracer = await buildCrashTracer();

export const PHONES = range(24, (n) => ({
  label: `phone${n}`,
  path: `/phone${n}`,
  imsi: String(901_700_000_000_100 + n),
  ki: `${10 + n}5b5ce8b199b49faa5f0a2ee238a6bc`,
  auth_algo: "comp128v1",
  features: ["sms", "voice", "ussd", "gprs"],
}));

export const POOL = {
  ip_address: range(72, (n) => ({ addr: `127.0.1.${n + 1}` })),
  bts: range(12, (n) => ({
    label: `bts${n}`,
    type: "osmo-bts-virtual",
    ipa_unit_id: n,
    addr: `127.0.2.${n + 1}`,
    band: "GSM-1800",
  })),
  arfcn: range(16, (n) => ({ arfcn: 600 + 2 * n, band: "GSM-1800" })),
  modem: PHONES,
};

/** Starts phones that live until the test file ends. `log` has the lab's lines. */
export async function startPhones(modems = PHONES) {
  const folder = folderWith();
  const log = [];
  const stateDir = join(folder, "state");
  const lab = await startVirtualLab({
    modems,
    socketDir: folder,
    stateDir,
    log: (line) => log.push(line),
  });
  after(() => lab.stop());
  return { ...lab, log, stateDir };
}

let ledger = emptyLedger();

/** A plan for these test files, on resources that no earlier plan has. */
export function planFor(files, conf = { resources: TWO_PHONES }) {
  const lab = aLab(POOL);
  const request = aRequest(conf, {}, { files });
  const held = hold(lab, ledger, `run${ledger.holders.length}`, request);
  ledger = held.ledger;
  return buildPlan({ lab, request, ...held });
}

export async function execute(plan, { outputDir = folderWith(), ...options } = {}) {
  const events = [];
  const result = await runSuite(plan, {
    outputDir,
    sctpStandIn,
    crashTracer,
    signal: new AbortController().signal,
    ...options,
    onEvent(event) {
      events.push(event);
      options.onEvent?.(event);
    },
  });
  const read = (path) => readFileSync(join(outputDir, path), "utf8");
  assert.deepEqual(JSON.parse(read("result.json")), JSON.parse(JSON.stringify(result)));
  return { result, events, outputDir, read };
}
