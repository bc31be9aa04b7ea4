import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { run, runToPass } from "../support/virtual-run.ts";
import { trialFor } from "./planting.ts";

/** A shipped test fails on each fault and names it, and passes on the same trial without it. */
export function proveCaught(faults, concurrency) {
  describe("a shipped suite", { concurrency }, () => {
    for (const fault of faults) {
      const [suite, name] = fault.test.split(" ");
      const args = (planted) => [suite, "-t", `=${name}`, trialFor(fault, { planted })];
      test(`fails when ${fault.name}`, async () => {
        const { exitCode, output, result } = await run(args(true));
        assert.deepEqual([exitCode, result.outcome, result.faults], [1, "Failed", []], output);
        const { failure } = result.tests.find(({ outcome }) => outcome === "failed");
        assert.match(failure.message, fault.says);
        await runToPass(args(false));
      });
    }
  });
}
