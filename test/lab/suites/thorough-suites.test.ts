import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { chartOf } from "../../../core/pages/chart.ts";
import { PROCEDURE_RULES } from "../../../gsm/rules/procedures.ts";
import { breachesOf, WIRE_RULES } from "../../../gsm/rules/rulebook.ts";
import { SHIPPED_RUNS, THOROUGH_SUITES } from "../../support/shipped.ts";
import { decode, startRun } from "../../support/virtual-run.ts";
import { evidenceIn, outwait, SPOILERS } from "./spoilers.ts";

const specs = THOROUGH_SUITES.map((name) =>
  SHIPPED_RUNS.find(([suite]) => suite === name).join(":"),
);
const { command, folder } = startRun([...specs, "-j", "2"], { fast: true });
const { exitCode, all } = await command;
const root = dirname(folder());

test("the thorough suites pass, and meet each fault that they declare as known", () => {
  assert.equal(exitCode, 0, all);
  assert.doesNotMatch(all, /did not meet the known fault/);
});

test("Wireshark finds what their phones and their stand-ins send well-formed", async () => {
  const captures = specs.flatMap((spec) =>
    JSON.parse(readFileSync(join(root, spec, "result.json"), "utf8"))
      .tests.filter(({ name, outcome }) => outcome !== "skipped" && !name.startsWith("odd_"))
      .map(({ name }) => join(root, spec, name, "capture.pcap")),
  );
  const merged = join(root, "all.pcap");
  await execa("mergecap", ["-a", "-w", merged, ...captures]);
  const ours =
    "gsmtap.uplink == 1 || tcp.dstport == 48049 || gsup || sgsap || rtp || udp.port == 4786";
  const rows = await decode(merged, `(_ws.malformed && (${ours})) || cbsp || gsup || sgsap`, [
    "_ws.malformed",
    "_ws.col.Info",
  ]);
  assert.deepEqual(
    rows.filter(([malformed]) => malformed),
    [],
  );
  for (const sent of [
    /WRITE-REPLACE/,
    /SGsAP-SERVICE-REQUEST/,
    /MT-forwardSM Request/,
    /unstructuredSS-Notify/,
  ])
    assert.ok(
      rows.some(([, info]) => sent.test(info)),
      `none is ${sent}`,
    );
});

test("the chart has a lifeline for each stand-in, and follows a phone that hops", async () => {
  const arrows = {
    "pbx:virtual/trunks.ts":
      /MSC PBX MNCC_SETUP_IND \+4930123456.*PBX MSC MNCC_DISC_REQ user busy/s,
    "sgs:virtual/sms.ts": /MME MSC SMS Submit.*MSC MME SGsAP-PAGING-REQUEST IMSI 901700000000001/s,
    "sms_gsup:virtual/failures.ts": /SMSC HLR MO Forward SM Error call barred/,
    "ussd_menus:virtual/menu.ts": /HLR EUSE Process SS Request.*EUSE HLR Process SS Result/s,
    "hopping:trx/handover.ts":
      /virt0 Phone MSC Connect Acknowledge.*(virt0 Phone BSC RR Handover Complete.*){2}/s,
  };
  for (const [path, expected] of Object.entries(arrows)) {
    const { tests } = JSON.parse(readFileSync(join(root, dirname(path), "result.json"), "utf8"));
    const { rows } = await chartOf(
      join(root, path, "capture.pcap"),
      tests.find(({ name }) => name === basename(path)),
    );
    assert.match(
      rows.map((row) => [row.phone, row.from, row.to, row.name, row.detail].join(" ")).join("\n"),
      expected,
    );
  }
});

test("each rule holds on a real capture, and fails once that is spoilt", () => {
  const tried = [];
  for (const [path, spoilers] of Object.entries(SPOILERS)) {
    const sound = evidenceIn(join(root, path));
    outwait(sound);
    for (const [name, spoiler] of Object.entries(spoilers)) {
      const rules = WIRE_RULES.filter((rule) => rule.name === name);
      assert.deepEqual(breachesOf(rules, sound), [], name);
      const spoilt = evidenceIn(join(root, path), spoiler.edit);
      spoiler.change?.(spoilt.trace);
      if (PROCEDURE_RULES.some((rule) => rule.name === name)) outwait(spoilt);
      if (breachesOf(rules, spoilt).some((breach) => !breach.includes("lacks a mandatory")))
        tried.push(name);
    }
  }
  assert.deepEqual(tried.sort(), WIRE_RULES.map(({ name }) => name).sort());
});
