import assert from "node:assert/strict";
import { test } from "node:test";
import { LABELS } from "../../../../core/cluster/names.ts";
import { scheduleGrid } from "../../../../operator/web/pages/schedule.ts";

const PHASES = { P: "Passed", F: "Failed", E: "Errored" };
const schedule = { metadata: { name: "nightly" }, spec: { timeZone: "Europe/Berlin" }, status: {} };

/** `nights` has a letter for each night, oldest first. */
function grid(nights, trialOf = (night) => `build-${night}`) {
  const runs = nights.split("").map((letter, night) => ({
    metadata: {
      name: `nightly-${night}`,
      labels: { [LABELS.schedule]: "nightly", [LABELS.slot]: `2026030${night + 1}-230000` },
    },
    spec: { suite: "sms", scenarios: ["virtual"] },
    status: {
      phase: PHASES[letter],
      trial: trialOf(night),
      tests: [{ name: "t.ts", outcome: PHASES[letter].toLowerCase() }],
    },
  }));
  return scheduleGrid(schedule, runs);
}

const marks = (...args) => {
  const [{ flaky, newlyFailing }] = grid(...args).rows;
  return { flaky, newlyFailing };
};

test("a failure is new only after a pass, and lab errors between them do not count", () => {
  assert.deepEqual(marks("PPEF"), { flaky: false, newlyFailing: true });
  assert.deepEqual(marks("PFF"), { flaky: false, newlyFailing: false });
  assert.deepEqual(marks("EF"), { flaky: false, newlyFailing: false });
});

test("one bad build is not flaky, but three changes or two verdicts on one build are", () => {
  assert.equal(marks("PFP").flaky, false);
  assert.equal(marks("PEPEP").flaky, false);
  assert.equal(marks("FPFP").flaky, true);
  assert.equal(marks("FP", () => "same").flaky, true);
});

test("slots are newest first, in the schedule's time zone", () => {
  assert.deepEqual(grid("PF").slots, [
    { day: "3 Mar", time: "00:00", passed: 0, total: 1 },
    { day: "2 Mar", time: "00:00", passed: 1, total: 1 },
  ]);
});
