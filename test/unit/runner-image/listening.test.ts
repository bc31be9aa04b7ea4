import assert from "node:assert/strict";
import { test } from "node:test";
import { until } from "../../../core/waiting/until.ts";
import { listen } from "../../../runner-image/phones/speech/listening.ts";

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

test("where speech may lag, frames that are still arriving are not lost", async () => {
  const { signal } = new AbortController();
  const scope = { signal, until: (wait) => until({ ...wait, timeoutMs: 0 }, signal) };
  const lostOf = async (arriving, mayLag) => {
    const end = async () => {
      let heard = 0;
      const flawless = { sent: 100, damaged: 0, misordered: 0, repeated: 0, strangers: [] };
      return async () => {
        heard = Math.min(arriving, heard + 10);
        return { ...flawless, heard, lost: 100 - heard };
      };
    };
    const witness = { hasHeard: async () => true, begin: async () => {}, end };
    return (await listen(scope, witness, { durationMs: 1, mayLag })).tally.lost;
  };
  assert.deepEqual([await lostOf(100, true), await lostOf(60, true)], [0, 40]);
  assert.ok((await lostOf(100, false)) > 40);
});
