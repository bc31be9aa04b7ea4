import assert from "node:assert/strict";
import { test } from "node:test";
import { noComplaint } from "../../../../gsm/rules/complaints.ts";
import { breachesOf, condensed } from "../../../../gsm/rules/rulebook.ts";

const message = (name, at, key, elements = {}) => ({
  name,
  at,
  key,
  isUplink: name !== "DLCX Error",
  elements,
});
const count = (trace, outages = []) =>
  breachesOf([noComplaint], {
    trace: { connections: [], abis: [], mgcp: [], ...trace },
    controllers: [],
    switches: [],
    outages,
  }).length;

test("a gateway's error is excused only for a call that began before that gateway was back", () => {
  const callFrom = (began) => ({
    ends: ["msc", "mgw"],
    messages: [
      message("CRCX", began, "1", { callId: Buffer.from("a1") }),
      message("DLCX", 100, "2", { callId: Buffer.from("a1") }),
      message("DLCX Error", 100, "2", { responseCode: Buffer.from("515") }),
    ],
  });
  const restartOf = (party) => [{ party, from: 10, until: 20 }];
  assert.equal(count({ mgcp: [callFrom(5)] }, restartOf("mgw")), 0);
  assert.equal(count({ mgcp: [callFrom(30)] }, restartOf("mgw")), 1);
  assert.equal(count({ mgcp: [callFrom(5)] }, restartOf("hlr")), 1);
});

test("a refused unlock is excused only for a transceiver that came up on a later link", () => {
  const link = (unit, ...messages) => ({ unit, ends: [], messages });
  const refusing = (key) => link(1, message("Change Administrative State Nack", 1, key));
  const started = (unit) => link(unit, message("Opstart Ack", 9, "040000ff"));
  assert.equal(count({ abis: [refusing("040000ff"), started(1)] }), 0);
  assert.equal(count({ abis: [refusing("040000ff"), started(2)] }), 1);
  assert.equal(count({ abis: [refusing("020000ff"), started(1)] }), 1);
});

test("a report merges breaches that differ in a number, but not in a codec", () => {
  const breach = (imsi, codec) => `IMSI ${imsi} was permitted [${codec}] (rule r, TS 1).`;
  assert.deepEqual(condensed([breach(1, "fr2"), breach(2, "fr3"), breach(3, "fr3")]), [
    breach(1, "fr2"),
    breach(3, "fr3"),
  ]);
});
