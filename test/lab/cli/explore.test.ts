import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, test } from "node:test";
import { trialFor } from "../../faults/planting.ts";
import { launchBrowser } from "../../support/browser.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { longTest } from "../../support/long.ts";
import { ownEnvironment } from "../../support/virtual-run.ts";

/** No shipped test, and no shipped procedure, dials that code. */
const FAULT = { program: "osmo-hlr", config: "/own-imsi/d" };
const [good, bad] = [false, true].map((planted) => trialFor(FAULT, { planted }));
const OWN = `import assert from "node:assert/strict";
import type { Procedure } from "gsmlab";
export const ownImsi: Procedure = {
  run: async ({ alice }) => assert.match(await alice.ussd("*#101#"), /IMSI/),
};`;
const browser = await launchBrowser();

function inFolder(files = {}) {
  const cwd = folderWith(files);
  return { cwd, command: (...args) => gsmlab(args, { cwd, env: ownEnvironment(cwd) }) };
}

describe("gsmlab explore", { concurrency: 2 }, () => {
  test("saves a finding in a user's procedure as a test that only that build fails", async () => {
    const { cwd, command } = inFolder({ "own.ts": OWN });
    const options = ["--against", good, "--procedures", "own.ts", "--junit", "ci/junit.xml"];
    const { exitCode, stdout, all } = await command(
      "explore",
      bad,
      ...options,
      "--for",
      "1s",
      "-j",
      "1",
    );
    assert.equal(exitCode, 1, all);
    assert.match(all, /Exploring osmo-hlr against/);
    assert.match(stdout, /^1\. ownImsi: fails; on the reference succeeds$/m);
    assert.match(stdout, /^1 finding\. Tried: consoles \d+ of \d+ /m);
    assert.match(readFileSync(join(cwd, "ci/junit.xml"), "utf8"), /failures="1"[^]*ownImsi: fails/);

    const index = join(cwd, stdout.split("\n").at(-1));
    const page = await browser.newPage();
    await page.goto(`file://${index}`);
    assert.match(await page.locator("h1").innerText(), /1 finding/);
    await page.getByRole("link", { name: "Its messages and logs" }).click();
    assert.match(await page.locator("main").innerText(), /ownImsi: fails/);
    const saved = readFileSync(join(dirname(index), "findings/01_ownimsi.ts"), "utf8");
    assert.ok(saved.split("\n").length < 40, saved);

    assert.equal((await command("run", "--failed")).exitCode, 1);
    const mended = await command("run", "--failed", good);
    assert.equal(mended.exitCode, 0, mended.all);
  });

  longTest("finds nothing between two builds of one source", async () => {
    const { exitCode, all } = await inFolder().command("explore", good, "--for", "3m");
    assert.equal(exitCode, 0, all);
  });

  test("names what is wrong with its arguments", async () => {
    const { command } = inFolder({
      "empty.ts": "export const a = 1;",
      "broken.ts": "export const = ;",
    });
    for (const [args, why] of [
      [["--for", "10"], /such as 90s, 10m/],
      [["--seed", "x"], /whole number/],
      [["nowhere"], /nowhere: expected a trial folder/],
      [["--procedures", "missing.ts"], /missing\.ts/],
      [["--procedures", "empty.ts"], /empty\.ts: expected it to export procedures/],
      [["--procedures", "broken.ts"], /broken\.ts: .*Unexpected token/],
    ]) {
      const { exitCode, stderr } = await command("explore", ...args);
      assert.deepEqual([exitCode, why.test(stderr)], [2, true], stderr);
    }
  });
});
