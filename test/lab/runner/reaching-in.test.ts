import assert from "node:assert/strict";
import { test } from "node:test";
import { run, suiteOf, testFile, testNamed } from "../../support/virtual-run.ts";

const TESTS = {
  "wait.ts": `
    const began = Date.now();
    assert.equal(await lab.waitUntil("a minute", () => Date.now() - began > 60_000 && "over"), "over");
    await assert.rejects(lab.waitUntil("a throw", () => assert.fail("at once")), /at once/);
    await assert.rejects(lab.waitUntil(() => true), { name: "UsageError" });
    await assert.rejects(lab.waitUntil("x", () => true, { timeout: 1 }), { name: "UsageError" });`,
  "expiry.ts": `await lab.waitUntil("rain", () => /a/.exec("b"), { timeoutMs: 3000, seen: () => "sun" });`,
  "lost.ts": `void lab.waitUntil("rain", () => false);`,
  "ctrl.ts": `
    const network = await lab.startNetwork();
    const { bsc, stp } = network;
    await bsc.setCtrl("bts.0.cell-identity", "4711");
    await bsc.setCtrl("bts.0.send-new-system-informations", "1");
    assert.equal(await bsc.ctrl("bts.0.cell-identity"), "4711");
    await assert.rejects(bsc.setCtrl("no.such.variable", "1"), { name: "Refused" });
    await assert.rejects(stp.setCtrl("a", "1"), /has no CTRL interface/);
    await network.attach(lab.modem());`,
  "bts.ts": `
    const bts = await lab.bts();
    await assert.rejects(bts.vty("show bts 0"), /is not running/);
    const network = await lab.startNetwork({ bts: [bts] });
    assert.match((await bts.vty("show version")).join(), /OsmoBTS/);
    await bts.vtySession("configure terminal", "log stderr");
    await bts.vtySession("logging level rsl debug");
    const mark = await bts.logMark();
    assert.deepEqual(await bts.grepLog("CHAN_ACTIV", mark), []);
    await network.attach(lab.modem());
    await bts.waitForLog("CHAN_ACTIV", { mark, timeoutMs: 5000 });
    await network.waitForRelease();
    await bts.stop();
    await bts.start();
    assert.match((await bts.vtySession("show version")).join(), /OsmoBTS/);
    assert.notDeepEqual(await bts.grepLog("CHAN_ACTIV", mark), []);`,
};

const sources = Object.entries(TESTS).map(([name, body]) => [name, testFile(body)]);
const { result } = await run(["s:virtual"], { files: suiteOf(Object.fromEntries(sources)) });
const failureOf = (name) => testNamed(result, name).failure;

test("waitUntil gives its check's value, and refuses wrong arguments", () => {
  assert.equal(failureOf("wait.ts"), undefined);
});

test("waitUntil expires as the other waits do", () => {
  assert.equal(failureOf("expiry.ts").type, "Timeout");
  assert.match(failureOf("expiry.ts").message, /^Waited 3 s for rain: sun/);
});

test("a waitUntil that nobody awaits fails its test", () => {
  assert.equal(failureOf("lost.ts").type, "NotAwaited");
});

test("the rules follow a setting that a test has changed over CTRL", () => {
  assert.equal(failureOf("ctrl.ts"), undefined);
});

test("a BTS has a console and a log, also after a new start", () => {
  assert.equal(failureOf("bts.ts"), undefined);
});
