// TestRuns on the software transceivers of a node's virtual lab. Alone it takes a few tests of each kind;
// `scripts/test long cluster` takes every shipped suite whole.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { slug } from "../../../core/cluster/names.ts";
import { isFinal } from "../../../core/cluster/test-run.ts";
import { IS_LONG } from "../../support/long.ts";
import { BASIC_RUNS } from "../../support/shipped.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";

/** For the last in the queue, which waits for all the others. */
const PATIENCE_SECONDS = 900;
const SAMPLE = [
  { suite: "voice", scenarios: ["trx", "dyn_ts", "cipher_a5_3"], tests: ["caller_hangs_up"] },
  { suite: "radio", scenarios: ["trx"], tests: ["handover"] },
];
const EVERY_SUITE = BASIC_RUNS.flatMap(([suite, scenario]) =>
  scenario === "trx" ? { suite, scenarios: [scenario] } : [],
);

const lab = new Installation(MAIN_NAMESPACE);
const specs = IS_LONG ? EVERY_SUITE : SAMPLE;
const nameOf = ({ suite }) => `trx-${slug(suite, 30)}`;
const clear = () => lab.kubectl("delete", "testrun", "--ignore-not-found", ...specs.map(nameOf));
await clear();
after(() => (lab.history.stop(), clear()));

describe("on the software transceiver", { concurrency: true }, () => {
  for (const spec of specs) {
    test(`${spec.suite}:${spec.scenarios.join("+")} passes as a TestRun`, async () => {
      await lab.submit(nameOf(spec), spec);
      const { status } = await lab.until(nameOf(spec), isFinal, PATIENCE_SECONDS);
      assert.deepEqual([status.phase, status.attempt], ["Passed", 1], status.message);
    });
  }
});
