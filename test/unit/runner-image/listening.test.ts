import assert from "node:assert/strict";
import { test } from "node:test";
import { until } from "../../../core/waiting/until.ts";
import { listen } from "../../../runner-image/speech/listening.ts";

/** What the listener says when each round of the count shows the next of these. */
async function flawAfter(...rounds) {
  const { signal } = new AbortController();
  const scope = { signal, until: (wait) => until({ ...wait, timeoutMs: 0 }, signal) };
  const witness = {
    hasHeard: async () => true,
    begin: async () => {},
    async end() {
      const [sent, heard] = rounds.length > 1 ? rounds.shift() : rounds[0];
      return async () => ({
        sent,
        heard,
        lost: sent - heard,
        damaged: 0,
        misordered: 0,
        repeated: 0,
        strangers: [],
      });
    },
  };
  return (await listen(scope, witness, { durationMs: 40 })).flaw?.("Alice");
}

test("a stall or one burst of loss does not decide a count", async () => {
  assert.equal(await flawAfter([0, 0], [50, 50]), undefined);
  assert.equal(await flawAfter([50, 35], [100, 85]), undefined);
});

test("loss or silence that goes on does", async () => {
  assert.match(await flawAfter([50, 40], [100, 80], [150, 120], [200, 160]), /lost 20% of Alice/);
  assert.match(await flawAfter([0, 0]), /did not hear Alice/);
});
