import assert from "node:assert/strict";
import { test } from "node:test";
import { messagesIn } from "../../../../../cli/compare/differences/messages.ts";

const frame = (time, ...fields) => ({
  time,
  lines: [
    { depth: 0, name: "gsmtap", text: "GSM TAP Header (Uplink)" },
    { depth: 1, name: "gsm_a.dtap.msg_rr_type", text: "Message Type: M" },
    ...fields.map(([name, text]) => ({ depth: 1, name, text })),
  ],
});
const fieldsOf = async (...fields) =>
  (await messagesIn([frame(0, ...fields)], []))[0].fields.slice(1);

test("a bit of the rest octets is one field, whether it is L or H", async () => {
  const band = (text) => ["gsm_a.rr.band_indicator", text];
  const fields = await fieldsOf(band(".L.. .... = Band: 1800"), band(".H.. .... = Band: 1900"));
  assert.deepEqual(
    fields.map(({ label, value }) => [label, value]),
    ["1800", "1900"].map((value) => ["Band", value]),
  );
});

test("the parts of a frame number tell a time", async () => {
  assert.deepEqual(
    await fieldsOf(["gsm_a.rr.T2", "T2: 1"], ["gsm_abis_rsl.req_ref_T3", "T3: 1"]),
    [],
  );
});

test("no value holds a key or a password, yet two keys differ", async () => {
  const [ki, other, kc] = ["a1".repeat(16), "b2".repeat(16), "c3".repeat(8)];
  const fields = await fieldsOf(
    ["data", `Data: ${ki}`],
    ["data", `Data: ${other}`],
    ["gsup.kc", `Kc: ${kc}`],
    ["smpp.password", "Password: sesame"],
  );
  assert.doesNotMatch(JSON.stringify(fields), /a1a1|b2b2|c3c3|sesame/);
  assert.notEqual(fields[0].value, fields[1].value);
});

test("messages are counted within their procedure, however those interleave", async () => {
  const [call, update] = [{ name: "call" }, { name: "update" }];
  const procedures = [call, update, call, undefined];
  const frames = procedures.map((_, time) => frame(time));
  const messages = await messagesIn(frames, [], (time) => procedures[time]);
  assert.deepEqual(
    messages.map(({ place }) => place),
    ["call #1", "update #1", "call #2", "#1"],
  );
});
