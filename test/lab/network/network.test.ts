// The files name addresses that are not ours. Should a run ever leak, it is still inside this
// file's own network namespace.
import "../../support/virtual-node.ts";
import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { longTest } from "../../support/long.ts";
import {
  edited,
  inFolder,
  installedFiles,
  ownNetwork,
  PASSWORDS,
  runOn,
} from "../../support/own-network.ts";
import {
  filesHolding,
  ownEnvironment,
  runToPass,
  suiteOf,
  testFile,
  testNamed,
} from "../../support/virtual-run.ts";
import { productionHost, REAL, stateOf } from "../../support/production-host.ts";

const stepsOf = (result, name) => testNamed(result, name).steps.map((step) => step.name);
const hex = (text) => Buffer.from(text).toString("hex");
const INSTALLED = installedFiles("msc", "bsc", "hlr", "mgw", "stp");

function command(args, files, options) {
  const cwd = folderWith(files);
  return gsmlab([...args, "--fast"], { cwd, env: ownEnvironment(cwd), ...options });
}

describe("a network's own files", { concurrency: 2 }, () => {
  test("pass as Debian installs them, and the report says what played what", async () => {
    const { result } = await runToPass(["network", "--network", "/etc/osmocom"]);
    assert.deepEqual(stepsOf(result, "bts0.ts"), [
      ...["attach", "SMS", "USSD *#100#", "USSD *#101#", "call on TRX 0 with fr1 and a5_0"],
      "everything is released",
    ]);
    const notes = result.notes.join("\n");
    assert.match(notes, /^osmo-msc_127.0.0.1 runs on \/etc\/osmocom\/osmo-msc.cfg/m);
    assert.match(notes, /^Not used: .*osmo-bts-trx.cfg.*software plays each BTS/m);
    assert.match(notes, /^Left out: on bts0, packet data: it has "gprs mode none"/m);
    assert.equal(result.rehearsal.standIns[0].label, "bts0");
  });

  test("of two hosts pass, leave the production host alone, and tell none of its secrets", async (t) => {
    const host = await productionHost(t);
    const before = stateOf(host);
    const { result, output, folder, read } = await runOn(ownNetwork({ host }), [
      "network",
      "-t",
      "bts0",
    ]);
    assert.equal(result.outcome, "Passed", output);
    assert.deepEqual(
      stepsOf(result, "bts0.ts").map((name) => name.replace(/SMS to 6\d+/, "SMS to any number")),
      [
        ...["attach", "SMS", "SMS to 70789, for the ESME billing", "SMS from the ESME billing"],
        ...["SMS to any number, for the ESME outside", "SMS from the ESME outside"],
        ...["USSD *#100#", "USSD *55789#"],
        ...["call on TRX 0 with fr1 and a5_1", "call on TRX 0 with fr2 and a5_3"],
        ...["handover to bts1", "handover to bts4", "packet data with the APN village"],
        ...["a subscriber is made on demand", "everything is released"],
      ],
    );
    assert.deepEqual(stateOf(host), before);
    assert.match(
      read("bts0.ts/osmo-hlr_127.0.0.1/osmo-hlr.log"),
      /upgraded to HLR DB schema version 6/,
    );
    assert.match(output, /osmo-msc begins with a copy of \S+sms.db, .* messages \(1\)/);
    assert.ok(testNamed(result, "bts0.ts").phones.every(({ imsi }) => imsi !== REAL.imsi));
    const secrets = [REAL.ki, hex(REAL.ki), ...[REAL.text, ...PASSWORDS].map(hex)];
    assert.deepEqual(filesHolding(folder, secrets), []);
  });

  longTest(
    "pass on each of five cells, with hopping, half rate and dynamic timeslots",
    async () => {
      const { result, output } = await runOn(ownNetwork());
      assert.equal(result.message, "5 tests passed", output);
      assert.ok(stepsOf(result, "bts1.ts").includes("call on TRX 1 with fr1 and a5_3"));
      assert.ok(stepsOf(result, "bts3.ts").includes("call on TRX 0 with hr3 and a5_1"));
    },
  );

  test("are what the daemons load, byte for byte, and a test cannot read their secrets", async (t) => {
    const files = ownNetwork({ cells: 1, host: await productionHost(t) });
    files["core/osmo-msc.cfg"] = files["core/osmo-msc.cfg"].replaceAll("\n", "\r\n");
    const body = `const { readFileSync } = await import("node:fs");
const { msc, hlr } = await lab.startNetwork();
const pid = await msc.pid();
const words = readFileSync(\`/proc/\${pid}/cmdline\`, "utf8").split("\\0");
const loaded = readFileSync(\`/proc/\${pid}/root\${words[words.indexOf("-c") + 1]}\`, "hex");
assert.equal(loaded, "${hex(files["core/osmo-msc.cfg"])}");
const record = (await hlr.vty("subscriber imsi ${REAL.imsi} show")).join("\\n");
assert.match(record, /MSISDN: ${REAL.msisdn}[^]*KI=[\\da-f]{32}/);
console.log(record, (await msc.vty("show running-config")).join("\\n"));`;
    const { result, output, folder } = await runOn(files, ["s"], {
      files: suiteOf({ "t.ts": testFile(body) }),
    });
    assert.equal(result.outcome, "Passed", output);
    assert.deepEqual(filesHolding(folder, [REAL.ki, ...PASSWORDS.map(hex)]), []);
  });

  test("fail if the HLR loses a subscriber as it opens its database", async (t) => {
    const lose = `python3 -c 'import sqlite3; sqlite3.connect("hlr.db").executescript("DELETE FROM subscriber WHERE id = 2; DELETE FROM auc_2g")'\nexec "$@"\n`;
    const script = join(folderWith({ "lose.sh": lose }), "lose.sh");
    const files = ownNetwork({ cells: 1, host: await productionHost(t) });
    const { result, exitCode } = await runOn(files, ["network", "--wrap", `hlr:sh ${script}`]);
    assert.equal(exitCode, 1);
    assert.match(result.message, /1 are gone or have another number, and 1 have lost their 2G key/);
  });

  test("are not given to a daemon that cannot be confined", async () => {
    const host = folderWith();
    const args = ["network", "--wrap", "msc:env -u LD_PRELOAD"];
    const { result } = await runOn(ownNetwork({ cells: 1, host }), args, { fast: false });
    assert.equal(result.outcome, "Errored");
    assert.match(result.message, /osmo-msc cannot be kept from this host's files/);
    assert.deepEqual(stateOf(host), []);
  });

  test("serve other suites as far as they can, with stand-ins for the daemons that they lack", async () => {
    const args = [
      "voice",
      "smpp",
      "handover",
      "-t",
      "reject",
      "-t",
      "half_rate",
      "-t",
      "closed",
      "-t",
      "there",
    ];
    const { result, output, exitCode } = await runOn(installedFiles("msc", "bsc"), args);
    assert.equal(exitCode, 0, output);
    assert.equal(testNamed(result, "reject.ts").outcome, "passed");
    assert.match(output, /osmo-hlr_127.0.0.1 stands in for the osmo-hlr/);
    assert.match(output, /half_rate.ts is skipped, because it would set a timeslot/);
    assert.match(output, /^Left out: handover, because it needs cells that the network lacks/m);
    assert.match(output, /^Left out: smpp, because the network can serve none of its tests/m);
  });

  test("give a prompt", async () => {
    const input = 'await alice.ussd("*#101#")\n';
    const { all, exitCode } = await command(["shell", "--network", "/etc/osmocom"], {}, { input });
    assert.equal(exitCode, 0, all);
    assert.match(all, /Your IMSI is 001019900000001/);
    assert.match(all, /Run it with: gsmlab run \S+ --network \/etc\/osmocom/);
  });

  longTest("are compared with an edited copy", async () => {
    const changed = edited(
      INSTALLED,
      "osmo-bsc.cfg",
      "radio-link-timeout 32",
      "radio-link-timeout 20",
    );
    const files = { ...inFolder("old", INSTALLED), ...inFolder("new", changed) };
    const { stdout, all, exitCode } = await command(["compare", "old", "new"], files);
    assert.equal(exitCode, 1, all);
    assert.match(stdout, /Radio Link Timeout: 32 \(7\) → 20 \(4\)[^]*^2 changes in 1 test/m);
  });

  test("are pointed at --network when they are given as a build or a lab", async () => {
    for (const args of [["/etc/osmocom"], ["sms", "-c", "/etc/osmocom"]])
      assert.match((await command(["run", ...args])).stderr, /a network's own files.* --network/);
  });

  test("are not compared with a build", async () => {
    const { stderr, exitCode } = await command(["compare", "installed", "/etc/osmocom"]);
    assert.equal(exitCode, 2);
    assert.match(stderr, /expected two such folders, or two builds with --network/);
  });
});
