import assert from "node:assert/strict";
import { test } from "node:test";
import { HOLDING_RULES } from "../../../../gsm/rules/holdings.ts";
import { breachesOf } from "../../../../gsm/rules/rulebook.ts";

const breaches = (answers) =>
  breachesOf(HOLDING_RULES, {
    name: "d",
    machines: [],
    memory: [],
    visitors: [],
    subscribers: [],
    ...answers,
  }).map((breach) => breach.replace(/ \(rule .*/, ""));
const machine = (name, state) => [
  `FSM Instance Name: '${name}(1)[0x1]', ID: '1'`,
  ` Log-Level: 'DEBUG', State: '${state}'`,
];

test("only a state machine that serves a connection, or is broken, is left over", () => {
  const machines = [
    machine("lchan", "UNUSED"),
    machine("lchan", "BORKEN"),
    machine("msc_a", "IDLE"),
  ].flat();
  assert.deepEqual(breaches({ machines }), [
    "d still has 1 × the state machine lchan in BORKEN",
    "d still has 1 × the state machine msc_a in IDLE",
  ]);
});

test("a visitor may be attached, and nothing else", () => {
  const visitors = ["1 (attached)", "2 (attached,SMS)", "0 (-)"].flatMap((uses, index) => [
    `  Subscriber #0${index}:`,
    `    IMSI: 90170${index}`,
    `    Use count: ${uses}`,
  ]);
  assert.deepEqual(breaches({ visitors, subscribers: [" 901709  ffffffff  1 (conn)"] }), [
    "d still holds IMSI 901701 with the references 2 (attached,SMS)",
    "d still holds IMSI 901702, which nothing uses",
    "d still holds the subscribers [901709]",
  ]);
});
