// The checks after a test, known faults, and waits that end as soon as they are in vain.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import {
  run,
  runToPass,
  suiteOf,
  testFile,
  testNamed,
  TWO_PHONES,
} from "../../support/virtual-run.ts";

/** The stock osmo-bsc garbles this list. The test ends as soon as the cell is up. */
const GARBLED_CELL = `const bts = await lab.bts();
  await bts.addConfig("neighbor-list mode manual", "neighbor-list add arfcn 520", "neighbor-list add arfcn 880");
  await lab.startNetwork({ bts: [bts] });`;
const BREACH = testFile(GARBLED_CELL);
/** The stock osmo-hlr keeps this session until its guard timer ends it. */
const LEFTOVER =
  testFile(`const network = await lab.startNetwork({ config: { hlr: ["hlr", " ncss-guard-timeout 0"] } });
  const [modem] = await network.attach(lab.modem());
  await assert.rejects(modem.ussd("*#999#"));`);
const failing = (message) =>
  testFile(`await (await lab.hlr()).start(); assert.fail("${message}");`);
const suite = (tests, config) => ({
  files: suiteOf(tests, { resources: TWO_PHONES, config }),
  fast: true,
});

describe("a run", { concurrency: 2 }, () => {
  test("fails on a breach or a leftover by default, unless that is known", async () => {
    const known_faults = {
      session: { message: "struct ss_session", reason: "It has no timer." },
    };
    const { result } = await run(
      ["s:virtual"],
      suite({ "breach.ts": BREACH, "leftover.ts": LEFTOVER }, { known_faults }),
    );
    const [breach, leftover] = result.tests;
    assert.deepEqual(
      [result.outcome, breach.outcome, leftover.outcome],
      ["Failed", "failed", "failed"],
    );
    assert.match(breach.failure.message, /not \[520, 880\].* \(rule neighbour-lists, TS 44\.018 §/);
    assert.match(
      leftover.failure.message,
      /^osmo-hlr_\S+ has not freed 1 × the message buffer .*\nKnown fault session: It has no timer\./,
    );
  });

  test("only reports a breach if it does not enforce the checks, and passes with a known fault", async () => {
    const fault = {
      message: "^as known$",
      reason: "It is old.",
      program: "osmo-hlr",
      since: "1.0",
    };
    const known_faults = { old: { ...fault, tests: ["known", "mended"] } };
    const tests = {
      "breach.ts": BREACH,
      "known.ts": failing("as known"),
      "mended.ts": testFile(""),
    };
    const { result, output, read } = await runToPass(
      ["s:virtual"],
      suite(tests, { known_faults, checks: { enforce: false } }),
    );
    assert.match(read("junit.xml"), /<skipped [^>]*rule neighbour-lists/);
    assert.deepEqual(
      result.tests.map(({ outcome }) => outcome),
      ["passed", "known", "passed"],
    );
    assert.equal(result.message, "2 tests passed, and 1 met a known fault");
    const notes = result.notes.join("\n");
    assert.match(notes, /^breach\.ts: .*rule neighbour-lists/m);
    assert.match(notes, /^mended\.ts did not meet the known fault old/m);
    for (const report of [output, read("junit.xml"), read("report.html")])
      assert.match(report, /Known fault old: It is old\./);
  });

  test("waits for a capture that lags, in a test and after it", async () => {
    const stall = `const { readdirSync, readFileSync } = await import("node:fs");
      const { spawn } = await import("node:child_process");
      const stat = (pid) => { try { return readFileSync("/proc/" + pid + "/stat", "utf8"); } catch { return ""; } };
      const tcpdump = readdirSync("/proc").find((pid) => /\\(tcpdump\\) . (\\d+)/.exec(stat(pid))?.[1] === String(process.ppid));
      process.kill(Number(tcpdump), "SIGSTOP");`;
    const resume = `spawn("sh", ["-c", "sleep 1; kill -CONT " + tcpdump], { detached: true, stdio: "ignore" }).unref();`;
    const tests = {
      "after.ts": testFile(`${stall}\n${GARBLED_CELL}\n${resume}`),
      "within.ts": testFile(`${stall}\n await lab.startNetwork();\n${resume}
        assert.notDeepEqual(await lab.messages("BCCH Information"), []);`),
    };
    const { result } = await run(["s:virtual"], { ...suite(tests, {}), fast: false });
    assert.match(result.tests[0].failure.message, /rule neighbour-lists/);
    assert.equal(result.tests[1].outcome, "passed");
  });

  test("fails on another message, test or release than the known one", async () => {
    const fault = { message: "^as known$", reason: "It is old.", program: "osmo-hlr" };
    const known_faults = {
      old: { ...fault, tests: ["message"] },
      older: { ...fault, tests: ["release"], before: "1.0" },
      foreign: { ...fault, suite: "another" },
    };
    const tests = {
      "message.ts": failing("new"),
      "release.ts": failing("as known"),
      "test.ts": failing("as known"),
    };
    const { result } = await run(["s:virtual"], suite(tests, { known_faults }));
    assert.deepEqual(
      result.tests.map(({ outcome }) => outcome),
      ["failed", "failed", "failed"],
    );
  });

  test("gives up a wait that is in vain, and quotes the daemon that complained first", async () => {
    const tests = {
      "attach.ts":
        testFile(`const network = await lab.startNetwork({ config: { msc: ["hlr", " remote-port 1"] } });
        await network.attach(lab.modem());`),
      "call.ts": testFile(`const network = await lab.startNetwork();
        const [alice, bob] = await network.attach(lab.modem(), lab.modem());
        await alice.dial("777");
        await bob.waitForCall({ from: alice });`),
    };
    const { result } = await run(["s:virtual"], suite(tests, {}));
    assert.match(
      testNamed(result, "attach.ts").failure.message,
      /^virt0 has tried \d+ times to attach: .*\(cause \d+\)/,
    );
    assert.match(
      testNamed(result, "call.ts").failure.message,
      /^It is too late for virt1 to have a call .*\nThe daemons have logged these unusual errors, which may be cause or effect:\n.* unknown subscriber number '777'/,
    );
  });
});
