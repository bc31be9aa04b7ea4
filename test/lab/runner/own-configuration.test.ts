// A lab's own templates and database, and what a test can do wrong without harm to the others.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import { execute, planFor, startPhones } from "../../support/virtual-node.ts";
import { testFile } from "../../support/virtual-run.ts";

const { dbusAddress } = await startPhones();

async function resultOf(bodies, templates = {}) {
  const files = Object.fromEntries(bodies.map((body, index) => [`${index}.ts`, testFile(body)]));
  const plan = planFor(files);
  for (const modem of plan.resources.modem) modem.virtual = true;
  return (await execute({ ...plan, templates }, { dbusAddress })).result;
}

describe("a run", { concurrency: 3 }, () => {
  test("sees a rejection, and quotes plain text, whatever a template says of logging", async () => {
    const parts = readFileSync(packagePath("templates/parts.njk"), "utf8")
      .replace("color 0", "color 1")
      .replace("set-all notice", "set-all error\n logging level force-all error");
    const body = `const network = await lab.startNetwork();
      const modem = await lab.modem();
      await modem.connect(network.plmn);
      await network.waitForReject(modem, { timeoutMs: 20_000 });
      assert.deepEqual(await network.msc.grepLog("\\\\x1b"), []);`;
    const { outcome, message } = await resultOf([body], { "parts.njk": parts });
    assert.equal(outcome, "Passed", message);
  });

  test("gives an HLR a copy of its configured database, which outlasts a restart", async () => {
    const database = join(folderWith(), "site.db");
    execFileSync("osmo-hlr-db-tool", ["--database", database, "create"], { stdio: "ignore" });
    const insert = "insert into subscriber (imsi) values ('001010000000001')";
    const script = `import sqlite3, sys; d = sqlite3.connect(sys.argv[1]); d.execute("${insert}"); d.commit()`;
    execFileSync("python3", ["-c", script, database]);
    const before = readFileSync(database);
    const body = `const hlr = await lab.hlr();
      await hlr.addConfig("hlr", " database ${database}");
      await hlr.start();
      await hlr.vty("subscriber imsi 001010000000002 create");
      const modem = await lab.modem();
      await hlr.addSubscriber(modem);
      await hlr.stop();
      await hlr.deleteSubscriber(modem);
      await hlr.start();
      const has = async (imsi) => /ID: /.test(await hlr.vty("show subscriber imsi " + imsi));
      assert.ok(await has("001010000000001") && await has("001010000000002"));
      assert.ok(!(await has(await modem.imsi())));`;
    const { outcome, message } = await resultOf([body]);
    assert.equal(outcome, "Passed", message);
    assert.deepEqual(readFileSync(database), before);
  });

  test("fails only the test that has an idle phone send a message, or types what no VTY takes", async () => {
    const onVty = (command) =>
      `const mgw = await lab.mgw(); await mgw.start(); await mgw.vty("${command}");`;
    const { tests } = await resultOf([
      "await (await lab.handset(await lab.modem())).send([0x05, 0x24]);",
      onVty("show ?"),
      onVty("show déjà"),
      "",
    ]);
    assert.deepEqual(
      tests.map(({ outcome }) => outcome),
      ["failed", "failed", "failed", "passed"],
    );
    const [idle, help, accent] = tests.map(({ failure }) => failure?.message);
    assert.match(idle, /cannot send 0524: it has no connection$/);
    assert.match(help, /has a "\?"/);
    assert.match(accent, /the character "é" \(U\+00E9\)/);
  });
});
