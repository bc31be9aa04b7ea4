import assert from "node:assert/strict";
import { test } from "node:test";
import { readHealthCheck } from "../../../../core/cluster/health-check.ts";
import { problemsOf } from "../../../support/core.ts";

const read = (content) => readHealthCheck({ name: "f", content });

test("a health check runs hourly unless it says otherwise", () => {
  assert.deepEqual(read("suites: [sms:virtual]"), {
    suites: [{ suite: "sms", scenarios: ["virtual"] }],
    everyMs: 3_600_000,
  });
  assert.equal(read("suites: [sms]\nevery: 90s").everyMs, 90_000);
});

test("a mistake is named with its place", () => {
  const problem = (text) => problemsOf(() => read(text)).join("\n");
  assert.match(problem(""), /suites: expected a list/);
  assert.match(problem("suite: sms"), /f:1:1: .*did you mean "suites"/);
  assert.match(problem("suites: []"), /expected at least one suite/);
  assert.match(problem("suites: [a:b:c]"), /f:1:10: suites\[0\]: expected suite\[:scenario/);
  assert.match(problem("suites: [a]\nevery: 5"), /f:2:8: every: expected a time such as 90s/);
});
