import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { until } from "../../../core/waiting/until.ts";
import { Call } from "../../../runner-image/phones/ofono/call.ts";

function ringing(limits = {}) {
  const { signal } = new AbortController();
  const scope = { signal, log() {}, until: (wait) => until({ ...wait, ...limits }, signal) };
  const sent = [];
  const calls = [];
  const device = { scope, allCalls: calls, use: (_service, { member }) => sent.push(member) };
  for (const State of ["dialing", "incoming"]) calls.push(new Call(device, "/", { State }));
  return { outgoing: calls[0], incoming: calls[1], sent };
}

test("a call is answered only when its caller hears it ring", async () => {
  const { outgoing, incoming, sent } = ringing();
  const answered = incoming.answer();
  await setImmediate();
  assert.deepEqual(sent, []);
  outgoing.update("State", "alerting");
  await answered;
  assert.deepEqual(sent, ["Answer"]);
});

test("it is answered all the same if the caller's modem never tells", async () => {
  const { incoming, sent } = ringing({ timeoutMs: 0 });
  await incoming.answer();
  assert.deepEqual(sent, ["Answer"]);
});
