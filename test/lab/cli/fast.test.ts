import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, test } from "node:test";
import { readPackets } from "../../../gsm/capture/packets.ts";
import { packagePath } from "../../../core/package-files.ts";
import { launchBrowser } from "../../support/browser.ts";
import { folderWith } from "../../support/files.ts";
import { archive, trialWith } from "../../support/trial.ts";
import { isOfAll, SHIPPED_RUNS } from "../../support/shipped.ts";
import { run, runToPass, startRun, suiteOf, testFile } from "../../support/virtual-run.ts";

const ONE_ADDRESS = { resources: { ip_address: [{}] } };
const START_HLR = suiteOf({ "t.ts": testFile("await (await lab.hlr()).start();") }, ONE_ADDRESS);
const hlrTrial = (content) =>
  trialWith({ "osmo-hlr.1.tgz": archive([{ path: "bin/osmo-hlr", content }]) });
const browser = await launchBrowser();

describe("--fast", { concurrency: 2 }, () => {
  test("keeps steps, logs and packets on the network's time, and reports on the true date", async () => {
    const body = `await new Promise((resolve) => setTimeout(resolve, 600_000));
      const network = await lab.startNetwork();
      const [alice, bob] = await network.attach(lab.modem(), lab.modem());
      await step("sms", async () => bob.waitForSms(await alice.sendSms(bob, "hello")));`;
    const began = Date.now();
    const files = suiteOf({ "t.ts": testFile(body) });
    const { result, output, folder, read } = await runToPass(["s:virtual"], { files, fast: true });
    const isTrue = (date) => began - 1000 <= Date.parse(date) && Date.parse(date) <= Date.now();

    const [{ startedAt, durationMs }] = result.tests[0].steps;
    const [from, to] = [Date.parse(startedAt), Date.parse(startedAt) + durationMs];
    assert.ok(from > began + 600_000 && durationMs > 3000 && durationMs < 5000, output);
    const text = Buffer.from("e8329bfd06", "hex");
    const times = [...readPackets(readFileSync(join(folder, "t.ts/capture.pcap")))]
      .filter(({ payload }) => payload.includes(text))
      .map(({ time }) => time * 1000);
    // The step ends with its last packet, and its start and its length each lose a fraction of a ms.
    assert.ok(times.length > 3 && times.every((time) => from <= time && time < to + 2), output);
    const [, minute] = /^(\d{12})\d{5} .*LOCATION UPDATE ACCEPT/m.exec(
      read("t.ts/osmo-msc_127.0.1.5/osmo-msc.log"),
    );
    assert.ok(minute > new Date(began + 540_000).toISOString().replace(/\D/g, "").slice(0, 12));

    const { networkMs, realMs } = result.fastClock;
    assert.ok(networkMs > 600_000 && realMs <= Date.now() - began, output);
    for (const report of [output, read("report.html"), read("run.log")])
      assert.match(report, /fast clock: 6\d\d\.\d s of network time in \d+\.\d s/);
    const junit = read("junit.xml");
    assert.match(junit, /"clock" value="fast".*"clock.network_seconds" value="6.*"clock.real_s/s);
    assert.ok(isTrue(`${/timestamp="(.*?)"/.exec(junit)[1]}Z`), junit);
    const name = basename(realpathSync(join(folder, "..")));
    assert.ok(isTrue(name.replace(/^run\.(.*)_(..)-(..)-(..)$/, "$1T$2:$3:$4Z")), name);
  });

  test("ends the wait for a daemon that hangs, as real time would", async () => {
    const trial = hlrTrial('#!/bin/sh\n[ "$1" = --version ] || exec sleep 99999');
    const { result } = await run(["s", trial], { files: START_HLR, fast: true });
    assert.equal(result.outcome, "Failed");
    assert.match(result.message, /Waited \d+ s for .*osmo-hlr/);
  });

  test("refuses a daemon that cannot take the clock, and does not blame it", async () => {
    const program = join(folderWith(), "static");
    const input = "int pause(); int main(int count) { if (count > 2) pause(); }";
    execFileSync("cc", ["-xc", "-", "-static", "-o", program], { input });
    const trial = hlrTrial(readFileSync(program));
    const { exitCode, result } = await run(["s", trial], { files: START_HLR, fast: true });
    assert.deepEqual([exitCode, result.outcome, result.faults], [2, "Errored", []]);
    assert.match(result.message, /^osmo-hlr cannot take the fast clock: it is linked statically/);
  });

  const labs = {
    "real devices": [
      "{ip_address: [{addr: 127.0.1.1}], modem: [{label: m1, path: /m1}]}",
      /real devices keep real time \(m1\)\. Add --rehearse/,
    ],
    "a virtual lab that others share": [
      "{ip_address: [{addr: 192.0.2.1}], modem: [{type: virtual, path: /v, imsi: '901700000000001'}]}",
      /with the address 192\.0\.2\.1 .* the virtual lab is shared/,
    ],
  };
  for (const [name, [pool, says]] of Object.entries(labs)) {
    test(`refuses ${name} before anything starts, but rehearses with them`, async () => {
      const conf = { resources: { ip_address: [{}], modem: [{}] } };
      const files = {
        ...suiteOf({ "t.py": "import time; time.sleep(200)" }, conf),
        "lab/paths.conf": "state_dir: state",
        "lab/resources.conf": pool,
      };
      const { command, folder } = startRun(["s", "-c", "lab"], { files, fast: true });
      const { exitCode, all } = await command;
      assert.deepEqual([exitCode, existsSync(folder())], [2, false], all);
      assert.match(all, says);
      await runToPass(["s", "-c", "lab", "--rehearse"], { files, fast: true });
    });
  }

  test("--all runs each shipped suite but endurance once, with one summary and one page", async () => {
    const shipped = readdirSync(packagePath("suites")).filter((suite) => suite !== "endurance");
    // The suites' own tests run elsewhere. Here each keeps its wants, and has one that is quick.
    const files = Object.fromEntries(
      shipped.flatMap((suite) => [
        [`suites/${suite}/suite.conf`, readFileSync(packagePath("suites", suite, "suite.conf"))],
        [`suites/${suite}/t.py`, `assert "${suite}" != "ussd", "as planned"`],
      ]),
    );
    const { command, folder } = startRun(["--all", "-j", "2"], { files, fast: true });
    const { exitCode, all } = await command;
    assert.equal(exitCode, 1, all);
    const names = SHIPPED_RUNS.filter(isOfAll).map((each) => each.join(":"));
    const summary = [...all.matchAll(/^(?:Passed|Failed) +\d\/1 +(\S+)/gm)].map(([, name]) => name);
    assert.deepEqual(summary.sort(), names.sort());
    const score = `${shipped.length - 1}/${shipped.length}`;
    assert.match(
      all,
      new RegExp(`^${score} suites and ${score} tests passed, on a fast clock`, "m"),
    );
    assert.match(all, /\/index\.html$/);

    const page = await browser.newPage();
    await page.goto(`file://${join(folder(), "../index.html")}`);
    assert.match(await page.textContent("h1"), /Failed/);
    assert.deepEqual((await page.locator("td a").allTextContents()).sort(), names);
    await page.click("text=ussd:virtual");
    assert.match(await page.textContent(".failure"), /as planned/);
  });
});
