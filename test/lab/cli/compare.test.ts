import assert from "node:assert/strict";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, test } from "node:test";
import { readEvidence } from "../../../cli/compare/samples.ts";
import { readPackets } from "../../../gsm/capture/packets.ts";
import { findOnPath } from "../../../runner-image/host/builds/programs.ts";
import { embeddedPool } from "../../../core/lab/config/embedded-pool.ts";
import { trialFor } from "../../faults/planting.ts";
import { launchBrowser } from "../../support/browser.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { readJunit } from "../../support/junit.ts";
import { longTest } from "../../support/long.ts";
import { archive, trialWith } from "../../support/trial.ts";
import {
  filesHolding,
  ownEnvironment,
  runToPass,
  suiteOf,
  testFile,
} from "../../support/virtual-run.ts";

/** No test looks at the radio link timeout. */
const QUIET_FAULT = {
  program: "osmo-bsc",
  config: "s/^( +)cell_identity.*/&\\n\\1radio-link-timeout 20/",
};
const [good, bad] = [false, true].map((planted) => trialFor(QUIET_FAULT, { planted }));
const TEST = ["netreg:virtual", "-t", "automatic", "--fast", "-j", "2"];
const browser = await launchBrowser();

function compare(args, files = {}, env = {}) {
  const cwd = folderWith(files);
  const own = { ...ownEnvironment(cwd), XDG_CACHE_HOME: join(cwd, "cache") };
  return gsmlab(["compare", ...args], { cwd, env: { ...own, ...env } });
}

describe("gsmlab compare", { concurrency: 2 }, () => {
  test("names a field that no test looks at, and marks it on the page", async () => {
    const files = { accepted: "# intended\nOML *\nno such change\n" };
    const junit = join(folderWith(), "junit.xml");
    const { exitCode, stdout, stderr } = await compare(
      [good, bad, ...TEST, "--json", "--accept", "accepted", "--junit", junit],
      files,
    );
    assert.equal(exitCode, 1, stderr);
    const { changes, accepted, noise, page: path } = JSON.parse(stdout);
    assert.deepEqual(
      changes.map(({ summary }) => summary),
      ["RSL BSC→BTS System Information Type 3: Radio Link Timeout: 32 (7) → 20 (4)"],
    );
    assert.deepEqual(readJunit(junit).cases, [
      `compare netreg:virtual/automatic.ts failure: ${changes[0].summary}`,
    ]);
    assert.deepEqual(changes[0].alsoIn, ["System Information Type 6"]);
    assert.deepEqual(changes[0].alsoOn, ["Air BTS→phone"]);
    assert.deepEqual(changes[0].tests, ["netreg:virtual/automatic.ts"]);
    assert.match(
      accepted[0].summary,
      /^OML BSC→BTS Set BTS Attributes: .* of Connection Fail Criterion: 0120 → 0114/,
    );
    assert.match(stderr, /accepted:3: accepts no change/);
    assert.ok(noise.some((line) => /Location Updating Accept: TMSI/.test(line)));
    const [{ ki }] = JSON.parse(embeddedPool().content).modem;
    assert.deepEqual(filesHolding(dirname(path), [ki]), []);

    const page = await browser.newPage();
    await page.goto(`file://${path}`);
    const row = page.locator(".sides tr", { hasText: "RSL BSC→BTS System Information Type 6" });
    assert.equal(await row.locator(".changed").count(), 2);
    assert.equal(
      await page.locator(".sides .changed", { hasText: "Location Updating" }).count(),
      0,
    );
  });

  longTest("ends a bisection with what the first bad build has changed", async () => {
    const fault = { program: "osmo-bsc", config: "s/cell_identity .*/cell_identity 4242/" };
    const cwd = folderWith();
    for (const [name, planted] of [
      ["b-1", false],
      ["b-2", true],
    ])
      cpSync(trialFor(fault, { planted }), join(cwd, "trials", name), { recursive: true });
    const ends = ["--trials", "trials", "--good", "b-1", "--bad", "b-2"];
    const { all } = await gsmlab(["bisect", ...TEST.slice(0, 4), ...ends], {
      cwd,
      env: ownEnvironment(cwd),
    });
    assert.match(all, /\nOn the wire:\n[^]*System Information Type 3: Cell CI: .*\(4242\)/);
  });

  test("finds nothing between two builds of one source", async () => {
    const { exitCode, all } = await compare([
      good,
      trialFor(QUIET_FAULT, { planted: false }),
      ...TEST,
    ]);
    assert.deepEqual([exitCode, /^No change in 1 test /m.test(all)], [0, true], all);
  });

  const STARTS = "await (await lab.hlr()).start();";
  const hlr = (script = "") =>
    trialWith({
      "osmo-hlr.1.tgz": archive([
        { path: "bin/osmo-hlr", content: `#!/bin/sh\n${script}\nexec /usr/bin/osmo-hlr "$@"` },
      ]),
    });
  async function compareOwn(builds, bodies, env) {
    const tests = Object.entries(bodies).map(([name, body]) => [name, testFile(body)]);
    const files = suiteOf(Object.fromEntries(tests), { resources: { ip_address: [{}] } });
    const ended = await compare([...builds, "./suites/s", "--fast", "--json"], files, env);
    assert.doesNotThrow(() => JSON.parse(ended.stdout), ended.all);
    return { ...JSON.parse(ended.stdout), exitCode: ended.exitCode };
  }

  test("is in trouble over a test that fails on both builds, and lists it", async () => {
    const bodies = { "a.ts": STARTS, "b.ts": 'assert.fail("as planned");' };
    const { exitCode, uncompared, page } = await compareOwn([hlr(), hlr()], bodies);
    assert.deepEqual([exitCode, uncompared.map((each) => each.test)], [2, ["s/b.ts"]]);
    assert.match(uncompared[0].reason, /failed in 2 of 2 runs on the good build: as planned/);
    assert.doesNotMatch(readFileSync(page, "utf8"), /No change/);
  });

  test("is in trouble if no program of a build ran", async () => {
    const { exitCode, uncompared } = await compareOwn([hlr(), bad], { "a.ts": STARTS });
    assert.equal(exitCode, 2);
    assert.match(uncompared[0].reason, /^on the bad build: No program of the trial ran/);
  });

  test("is in trouble over a capture that has dropped packets", async () => {
    const script = `#!/bin/sh\necho "3 packets dropped by kernel" >&2\nexec ${findOnPath("tcpdump")} "$@"`;
    const bin = folderWith();
    writeFileSync(join(bin, "tcpdump"), script, { mode: 0o755 });
    const env = { PATH: `${bin}:${process.env.PATH}` };
    const { exitCode, uncompared } = await compareOwn([hlr(), hlr()], { "a.ts": STARTS }, env);
    assert.equal(exitCode, 2);
    assert.match(uncompared[0].reason, /3 packets dropped/);
  });

  test("counts a crash that the bad build has only once", async () => {
    const once = `[ "$1" = --version ] || ! mkdir ${folderWith()}/crashed || kill -SEGV $$`;
    const { exitCode, changes } = await compareOwn([hlr(), hlr(once)], { "a.ts": STARTS });
    assert.deepEqual(
      [exitCode, changes.map(({ summary }) => summary)],
      [1, ["Crash in s/a.ts: osmo-hlr was killed by SIGSEGV"]],
    );
  });

  longTest("a test does not meet phones that know its network from the one before", async () => {
    const tests = ["-t", "=status_enquiry.ts", "-t", "=usim.ts"];
    const { exitCode, all } = await compare([good, good, "phones:virtual", ...tests, "--fast"]);
    assert.deepEqual([exitCode, all.includes("warning")], [0, false], all);
  });

  test("reads a client whose port by chance is one that Wireshark knows for another protocol", async () => {
    const { folder, result } = await runToPass(["smpp:virtual", "-t", "=both_ways.ts"]);
    const own = join(folder, "both_ways.ts");
    const read = async () =>
      (await readEvidence(own, result.tests[0], [])).messages.map(({ where, name }) => ({
        where,
        name,
      }));
    const before = await read();
    const interfaces = new Set(before.map(({ where }) => where.split(" ")[0]));
    for (const name of ["SMPP", "GSUP", "RSL", "OML"]) assert.ok(interfaces.has(name), name);

    const capture = readFileSync(join(own, "capture.pcap"));
    const [portsAt, firstEphemeral, etherNetIp] = [16 + 14 + 20, 32768, 44818];
    for (const { record } of readPackets(capture)) {
      for (const at of [portsAt, portsAt + 2])
        if (record.readUInt16BE(at) >= firstEphemeral) record.writeUInt16BE(etherNetIp, at);
    }
    writeFileSync(join(own, "capture.pcap"), capture);
    assert.deepEqual(await read(), before);
  });

  test("is in trouble without tshark, a build or a run", async () => {
    const bare = folderWith();
    symlinkSync(process.execPath, join(bare, "node"));
    const troubles = [
      [await compare([good, bad, ...TEST], {}, { PATH: bare }), /needs tshark/],
      [await compare([good, "nowhere", ...TEST]), /nowhere: expected a trial folder/],
      [await compare([good, bad, "sms:nanobts"]), /cannot be compared: on the good build/],
    ];
    for (const [{ exitCode, all }, says] of troubles)
      assert.deepEqual([exitCode, says.test(all)], [2, true], all);
  });

  test("the next suite does not wait for a report's fields", async () => {
    const cwd = folderWith();
    const second = join(cwd, "gsmlab-runs/last_run/nitb:virtual/result.json");
    const waiting = `timeout 60 sh -c 'until [ -e ${second} ]; do sleep 0.1; done' || exit`;
    const script = `#!/bin/sh\n${waiting}\nexec ${findOnPath("tshark")} "$@"\n`;
    writeFileSync(join(cwd, "tshark"), script, { mode: 0o755 });
    const { exitCode, all } = await gsmlab(["run", "ussd:virtual", "nitb:virtual", "--fast"], {
      cwd,
      env: { ...ownEnvironment(cwd), PATH: `${cwd}:${process.env.PATH}` },
    });
    assert.equal(exitCode, 0, all);
    const page = readFileSync(join(second, "../../ussd:virtual/report.html"), "utf8");
    assert.match(page, /Location Area Code \(LAC\)/);
  });

  test("a click on a message in any report shows its fields", async () => {
    const { folder } = await runToPass(["sms:virtual", "-t", "concatenated"]);
    const page = await browser.newPage();
    await page.goto(`file://${join(folder, "report.html")}`);
    assert.equal(
      await page.locator(".chart a .row").count(),
      await page.locator(".chart .row").count(),
    );
    const shown = page.locator(".fields:visible");
    for (const [label, says] of [
      ["Location Updating Accept", /Location Area Code \(LAC\)/],
      ["SMS", /TP-Destination-Address/],
    ]) {
      await page.locator(".chart .label", { hasText: label }).first().click();
      assert.match(await shown.textContent(), says);
      await shown.getByText("Close").click();
      assert.equal(await shown.count(), 0);
    }
  });
});
