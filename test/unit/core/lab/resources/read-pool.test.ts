import assert from "node:assert/strict";
import { test } from "node:test";
import { readPool } from "../../../../../core/lab/resources/read-pool.ts";
import { aBts, aLab, aModem, problemsOf } from "../../../../support/core.ts";

test("reports every problem at once, with line and column", () => {
  const pool = `
modems: []
modem:
- path: /a
  imsi: 12
  feature: [sms]
- label: bare
  times: 2
arfcn:
- {arfcn: 868, band: GSM-1900}
ip_address:
- addr: 10.42.100
bts:
- {type: osmo-bts-sysmp, ipa_unit_id: 1, addr: 10.0.0.1, band: GSM-900}
`;
  const found = problemsOf(() => aLab(pool, { defaults: "msc:\n  net:\n    encrypton: a5_1\n" }));
  assert.deepEqual(
    found.map((line) => line.replace(/ Known: .*/, "")),
    [
      'defaults.conf:3:5: msc.net: unknown key "encrypton"; did you mean "encryption"?',
      'resources.conf:2:1: unknown resource kind "modems"; did you mean "modem"?',
      'resources.conf:5:9: modem[0].imsi: expected 6 to 15 digits, got "12"',
      'resources.conf:6:3: modem[0]: unknown key "feature"; did you mean "features"?',
      "resources.conf:7:3: modem[1]: this entry needs path",
      "resources.conf:8:10: modem[1].times: belongs in a suite or scenario; list each entry here",
      "resources.conf:10:11: arfcn[0].arfcn: ARFCN 868 is outside the band GSM-1900, which has 512 to 810",
      'resources.conf:12:9: ip_address[0].addr: expected an IPv4 address such as 10.42.42.2, got "10.42.100"',
      'resources.conf:14:10: bts[0].type: unknown type "osmo-bts-sysmp"; did you mean "osmo-bts-sysmo"?',
    ],
  );
});

test("no message quotes a key, however it is mistyped", () => {
  const ki = "00112233445566778899aabbccddeeff";
  for (const line of [`ki: ${ki}0`, `ki:${ki}: x`, `imsi: ${ki}`, `ki: "${ki}`, `ki: *${ki}`]) {
    const message = problemsOf(() => aLab(`modem:\n- path: /a\n  ${line}\n`)).join();
    assert.ok(!message.includes(ki.slice(4, 24)), message);
  }
});

test("a value cannot carry a second line into a daemon's config", () => {
  const pool = { bts: [aBts(0, { label: "x\nno shutdown" })] };
  assert.match(problemsOf(() => aLab(pool))[0], /expected one line of text/);
});

test("things that gsmlab does not drive load with one warning", () => {
  const { pool, warnings } = aLab({
    enb: [{ label: "e", type: "srsenb", num_prb: 50 }],
    modem: [{ label: "ue", type: "srsue", rf_dev_type: "zmq" }, aModem(0, { tx_gain: 1 })],
  });
  assert.equal(pool.entries.length, 3);
  assert.deepEqual(
    warnings.map((warning) => warning.message),
    ["gsmlab can match but does not drive: enb, modem.rf_dev_type, srsue, modem.tx_gain"],
  );
});

test("an entry without a node needs a default node in a cluster, and none locally", () => {
  const pool = { modem: [aModem(0)] };
  const placement = { defaultNode: undefined };
  assert.match(
    problemsOf(() => aLab(pool, { placement }))[0],
    /modem\[0\]: this entry has no node/,
  );
  assert.equal(aLab(pool, { placement: "local" }).pool.entries[0].id, "modem:/m0");
});

test("says what an editor would not show of a bad value", () => {
  const problemWith = (content) => {
    const read = () => readPool({ name: "f", content }, "local");
    return problemsOf(read).join("\n");
  };
  const cp932 = Buffer.from("modem:\n- {path: /a, label: \x90\x56\x8b\x4b}\n", "latin1");
  assert.match(problemWith(cp932), /f:2:21: is not UTF-8 here/);
  assert.match(problemWith("ip_address:\n- addr: 10.0.0.1\u200b\n"), /holds a zero-width space/);
});
