// What `gsmlab compare` keeps of the good build.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, test } from "node:test";
import { gunzipSync } from "node:zlib";
import { embeddedPool } from "../../../core/lab/config/embedded-pool.ts";
import { trialFor } from "../../faults/planting.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { archive, trialWith } from "../../support/trial.ts";
import { decode, suiteOf, testFile } from "../../support/virtual-run.ts";

/** Comparisons with one cache of their own. `ran` are the folders of the builds' runs. */
function workplace(files) {
  const cwd = folderWith(files);
  const store = join(cwd, "cache/gsmlab/compare");
  const compare = async (...args) => {
    const env = { XDG_CACHE_HOME: join(cwd, "cache") };
    const { exitCode, stdout, all } = await gsmlab(["compare", ...args, "--fast", "--json"], {
      cwd,
      env,
    });
    assert.doesNotThrow(() => JSON.parse(stdout), all);
    const { page, changes, uncompared } = JSON.parse(stdout);
    const folder = dirname(page);
    const ran = readdirSync(folder).filter((name) => /^(good|bad)-/.test(name));
    return { exitCode, all, folder, ran, uncompared, summaries: changes.map((c) => c.summary) };
  };
  const records = () =>
    readdirSync(store, { recursive: true })
      .filter((name) => name.endsWith(".gz"))
      .map((name) => join(store, name));
  return { cwd, compare, records };
}

const hlr = (script = "") =>
  trialWith({
    "osmo-hlr.1.tgz": archive([
      { path: "bin/osmo-hlr", content: `#!/bin/sh\n${script}\nexec /usr/bin/osmo-hlr "$@"` },
    ]),
  });
const STARTS = "await (await lab.hlr()).start();";
const suiteWith = (body) =>
  suiteOf({ "t.ts": testFile(body) }, { resources: { ip_address: [{}] } });
const [WHOLE, ONLY_BAD] = [["bad-1", "good-1", "good-2"], ["bad-1"]];

describe("gsmlab compare", { concurrency: 2 }, () => {
  test("knows a good build by its content, until that, the suite or the store changes", async () => {
    const { cwd, compare, records } = workplace(suiteWith(STARTS));
    const runsWith = async (good) => {
      const { exitCode, ran, all } = await compare(good, hlr(), "./suites/s");
      assert.equal(exitCode, 0, all);
      return ran;
    };
    assert.deepEqual(await runsWith(hlr()), WHOLE);
    assert.deepEqual(await runsWith(hlr()), ONLY_BAD);
    for (const record of records()) writeFileSync(record, readFileSync(record).subarray(0, -9));
    assert.deepEqual(await runsWith(hlr()), WHOLE);
    assert.deepEqual(await runsWith(hlr("# another")), WHOLE);
    writeFileSync(join(cwd, "suites/s/t.ts"), testFile(`${STARTS} // edited`));
    assert.deepEqual(await runsWith(hlr()), WHOLE);
  });

  test("keeps no failure of the good build", async () => {
    const once = `[ "$1" = --version ] || ! mkdir ${folderWith()}/failed || exit 1`;
    const { compare } = workplace(suiteWith(STARTS));
    const builds = [hlr(once), hlr(), "./suites/s"];
    assert.equal((await compare(...builds)).exitCode, 2);
    assert.equal((await compare(...builds)).exitCode, 0);
  });

  test("takes the installed daemons for a build, and gives both the same random numbers", async () => {
    const { compare, records } = workplace();
    const same = trialFor({ program: "osmo-bsc" }, { planted: false });
    const { exitCode, all, folder } = await compare(
      "installed",
      same,
      "netreg:virtual",
      "-t",
      "automatic",
    );
    assert.equal(exitCode, 0, all);
    assert.match(all, /\n {2}3 of 3 runs\n/);
    const drawn = async (run) => {
      const capture = join(folder, run, "netreg:virtual/automatic.ts/capture.pcap");
      const values = async (field) => (await decode(capture, field, [field])).flat().sort();
      return { tmsis: await values("3gpp.tmsi"), accesses: await values("gsm_a.rr.ra") };
    };
    const [good, bad, again] = await Promise.all(["good-1", "bad-1", "good-2"].map(drawn));
    assert.deepEqual(bad, good);
    assert.notDeepEqual(again.tmsis, good.tmsis);
    const [{ ki }] = JSON.parse(embeddedPool().content).modem;
    const stored = records().map((path) => gunzipSync(readFileSync(path)).toString());
    assert.ok(stored.length >= 2 && stored.every((text) => !text.includes(ki)));
  });
});
