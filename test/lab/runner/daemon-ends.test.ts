// What a daemon's exit, and its sanitizers' reports, do to a test.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { trialFor } from "../../faults/planting.ts";
import { run, runToPass, suiteOf, testFile } from "../../support/virtual-run.ts";

const ONE_ADDRESS = { resources: { ip_address: [{}], modem: [{}] } };
const HLR = "const hlr = await lab.hlr(); await hlr.start();";
const hlrThat = (action) => trialFor({ program: "osmo-hlr", plant: { when: "stop", do: action } });
const suite = (body, config = {}) => ({
  files: suiteOf({ "t.ts": testFile(body) }, { ...ONE_ADDRESS, config }),
});
const knowing = (pattern) => ({ sanitizers: { known_reports: [pattern] } });

describe("a daemon", { concurrency: 3 }, () => {
  test("that leaks fails, unless the lab knows that report", async () => {
    const { result } = await run(["s", hlrThat("leak")], suite(HLR));
    assert.equal(result.outcome, "Failed");
    assert.match(result.message, /osmo-hlr_\S+ has a sanitizer report: .*detected memory leaks/);
    await runToPass(["s", hlrThat("leak")], suite(HLR, knowing("in misbehave")));
  });

  test("keeps what its wrapper writes, without keys, and not its database", async () => {
    const { files } = suite(`${HLR} await hlr.addSubscriber(await lab.modem());`);
    const wrapper = `hlr:sh -c 'mkdir deep; cp osmo-hlr.cfg deep/profile.out; exec "$@"' sh`;
    const { folder, read } = await runToPass(["s", "--wrap", wrapper], { files });
    const own = "t.ts/osmo-hlr_127.0.1.1";
    assert.match(read(`${own}/deep/profile.out`), /^password \[\w+\]$/m);
    assert.deepEqual(readdirSync(join(folder, own)).sort(), [
      "deep",
      "osmo-hlr.cfg",
      "osmo-hlr.log",
    ]);
  });

  test("with a report that the lab knows passes, with a note", async () => {
    const { result } = await runToPass(
      ["s", hlrThat("overflow")],
      suite(HLR, knowing("in misbehave")),
    );
    assert.match(result.notes.join("\n"), /known sanitizer report .*heap-buffer-overflow/);
  });

  test("with another report fails", async () => {
    const { result } = await run(["s", hlrThat("overflow")], suite(HLR, knowing("use-after-free")));
    assert.equal(result.outcome, "Failed");
    assert.match(result.message, /sanitizer report: .*heap-buffer-overflow/);
  });

  test("that crashes when the test stops it fails, after the test's own failure", async () => {
    const { result } = await run(
      ["s", hlrThat("abort")],
      suite(`${HLR} await hlr.stop(); assert.fail("own");`),
    );
    assert.match(
      result.tests[0].failure.message,
      /^own\nosmo-hlr_\S+ crashed with SIGABRT while stopping/,
    );
  });

  test("that is kept alive comes back with its subscribers and its log", async () => {
    const body = `${HLR} await hlr.keepAlive();
      const modem = await lab.modem();
      await hlr.addSubscriber(modem, { msisdn: "4242" });
      const [pid, mark] = [await hlr.pid(), await hlr.logMark()];
      process.kill(pid, "SIGKILL");
      await hlr.waitForLog("Available via telnet", { mark });
      assert.match(String(await hlr.vty("enable", "subscriber msisdn 4242 show")), /IMSI: 9017/);
      assert.notEqual(await hlr.pid(), pid);`;
    await runToPass(["s"], suite(body));
  });

  test("that is kept alive still may not crash", async () => {
    const body = `${HLR} await hlr.keepAlive();
      process.kill(await hlr.pid(), "SIGSEGV");
      await hlr.waitForLog("never");`;
    const { result } = await run(["s"], suite(body));
    assert.match(result.message, /osmo-hlr_\S+ was killed by SIGSEGV/);
  });
});
