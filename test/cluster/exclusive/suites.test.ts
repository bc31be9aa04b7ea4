// The shipped suites with few timers as TestRuns, all submitted at once to the virtual lab of one node.
// The short form has the first test of a few.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { after, describe, test } from "node:test";
import { slug } from "../../../core/cluster/names.ts";
import { isFinal } from "../../../core/cluster/test-run.ts";
import { packagePath } from "../../../core/package-files.ts";
import { IS_LONG, skipAsLong } from "../../support/long.ts";
import { BASIC_RUNS } from "../../support/shipped.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";

/** For the last in the queue, which waits for all the others. */
const PATIENCE_SECONDS = 600;

const lab = new Installation(MAIN_NAMESPACE);
const FEW = ["dynts", "emergency", "handover", "smpp"];
// The longest go first, and the one that needs all the phones last.
const ORDER = { gprs: -1, dynts: -1, netreg_mass: 1 };
const suites = BASIC_RUNS.filter(([suite, scenario]) => scenario === "virtual" || suite === "dynts")
  .map(([suite]) => suite)
  .filter((suite) => IS_LONG || FEW.includes(suite))
  .sort((a, b) => (ORDER[a] ?? 0) - (ORDER[b] ?? 0));
const firstTest = (suite) =>
  readdirSync(packagePath("suites", suite)).find((name) => name.endsWith(".ts"));
const nameOf = (suite) => `shipped-${slug(suite, 30)}`;
const clear = () =>
  lab.kubectl("delete", "testrun", "--ignore-not-found", ...[...suites, "links"].map(nameOf));
await clear();
after(() => (lab.history.stop(), clear()));

if (!IS_LONG) skipAsLong("each of these suites passes whole as a TestRun");

describe("the shipped suite", { concurrency: true }, () => {
  test("links has a relay in a pod", async () => {
    const name = nameOf("links");
    await lab.submit(name, {
      suite: "links",
      scenarios: ["virtual"],
      tests: ["congested", "unnamed"],
    });
    const { status } = await lab.until(name, isFinal, PATIENCE_SECONDS);
    assert.equal(status.phase, "Passed", status.message);
  });

  for (const suite of suites) {
    test(`${suite} passes as a TestRun`, async () => {
      await lab.submit(nameOf(suite), {
        suite,
        scenarios: [suite === "dynts" ? "trx" : "virtual"],
        tests: IS_LONG ? undefined : [`=${firstTest(suite)}`],
        priority: 1 - (ORDER[suite] ?? 0),
      });
      const { status } = await lab.until(nameOf(suite), isFinal, PATIENCE_SECONDS);
      if (status.phase === "Failed") await lab.download(nameOf(suite));
      assert.deepEqual([status.phase, status.attempt], ["Passed", 1], status.message);
    });
  }
});
