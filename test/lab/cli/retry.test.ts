// A test fails with the first BTS, whose power strip then fails the next test. The second BTS is sound.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { range } from "../../support/core.ts";
import { folderWith } from "../../support/files.ts";
import { readJunit } from "../../support/junit.ts";

const cell = (n, more) => ({
  type: "osmo-bts-trx",
  ipa_unit_id: n,
  band: "GSM-1800",
  addr: `127.0.3.${n}`,
  osmo_trx: { type: "virtual", trx_ip: `127.0.4.${n}` },
  ...more,
});
const BROKEN = cell(1, {
  trx_list: [{ power_supply: { type: "intellinet", device: "127.0.0.1:9", port: 1 } }],
});
const testFile = (body) => `import { existsSync, writeFileSync } from "node:fs";
  import { test } from "gsmlab";
  export default test(async ({ lab }) => { ${body} });`;

async function runFailingOnce(failure, bts = [BROKEN, cell(2)]) {
  const mark = JSON.stringify(join(folderWith(), "has-failed"));
  const pool = {
    ip_address: range(6, (n) => ({ addr: `127.0.1.${n + 1}` })),
    arfcn: [{ arfcn: 600, band: "GSM-1800" }],
    bts,
    modem: [{ type: "virtual", imsi: "901700000000001" }],
  };
  const cwd = folderWith({
    "paths.conf": "state_dir: state",
    "resources.conf": JSON.stringify(pool),
    "suites/s/suite.conf": "resources: {ip_address: [{times: 6}], bts: [{}], modem: [{}]}",
    "suites/s/a.ts": testFile(
      `if (existsSync(${mark})) return; writeFileSync(${mark}, ""); ${failure}`,
    ),
    "suites/s/b.ts": testFile("await lab.startNetwork();"),
  });
  const args = ["run", "--fast", "-c", ".", "s", "--junit", "all.xml"];
  const { all, exitCode } = await gsmlab(args, { cwd });
  const { cases } = readJunit(join(cwd, "all.xml"));
  const runs = join(cwd, "gsmlab-runs/last_run");
  const last = readdirSync(runs).findLast((name) => name.startsWith("s"));
  return {
    all,
    exitCode,
    cases,
    ...JSON.parse(readFileSync(join(runs, last, "result.json"), "utf8")),
  };
}

const CRASH = `const hlr = await lab.hlr(); await hlr.start();
  process.kill(await hlr.pid(), "SIGSEGV"); await new Promise((wake) => setTimeout(wake, 60_000));`;

describe("a retry on other hardware", { concurrency: 2 }, () => {
  test("does not hide a crash", async () => {
    const { all, exitCode, outcome, cases } = await runFailingOnce(CRASH);
    assert.match(cases.join("\n"), /^s a\.ts failure: .*SIGSEGV/m);
    assert.match(
      all,
      /Trying again[^]*^Failed +1\/2 +s.*\n +In attempt 1, a\.ts failed: .*SIGSEGV/m,
    );
    assert.deepEqual([exitCode, outcome], [1, "Failed"]);
  });

  test("names any other failure that it has not met again", async () => {
    const { all, exitCode, message } = await runFailingOnce('throw new Error("once");');
    assert.deepEqual(
      [exitCode, message],
      [0, "2 tests passed. In attempt 1, a.ts failed: once"],
      all,
    );
    assert.ok(all.includes(message));
  });

  test("is not needed for a crash to count", async () => {
    const { all, exitCode } = await runFailingOnce(CRASH, [BROKEN]);
    assert.equal(exitCode, 1, all);
  });
});
