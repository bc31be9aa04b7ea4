import assert from "node:assert/strict";
import { test } from "node:test";
import { PROCEDURE_RULES } from "../../../../gsm/rules/procedures.ts";
import { breachesOf } from "../../../../gsm/rules/rulebook.ts";

function isBreached(rule, dialogue) {
  const messages = ["↓SCCP Confirm", ...dialogue.split(", ")].map((label, at) => ({
    at,
    name: label.slice(1),
    isUplink: label[0] === "↑",
    key: "3/0",
  }));
  const connections = [{ name: "c", messages, observedUntil: 100 }];
  const rules = PROCEDURE_RULES.filter(({ name }) => name === rule);
  return breachesOf(rules, { trace: { connections }, outages: [] }).length > 0;
}

test("a request that crosses the clearing of its call is owed no answer", () => {
  assert.equal(isBreached("call-disconnect", "↑Setup, ↓Release, ↑Disconnect"), false);
  assert.equal(isBreached("call-hold", "↑Setup, ↓Disconnect, ↑Hold"), false);
});

test("two Disconnects that cross, and a request of the next call, are", () => {
  assert.ok(isBreached("call-disconnect", "↑Setup, ↓Disconnect, ↑Disconnect"));
  assert.ok(isBreached("call-disconnect", "↑Setup, ↓Release, ↑Setup, ↑Disconnect"));
  assert.ok(isBreached("supplementary-service", "↑Register, ↓Release Complete, ↑Register"));
});
