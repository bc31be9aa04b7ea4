import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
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

test("Wireshark finds their phones' and their CBC's messages well-formed", async () => {
  const captures = specs.flatMap((spec) =>
    JSON.parse(readFileSync(join(root, spec, "result.json"), "utf8"))
      .tests.filter(({ name, outcome }) => outcome !== "skipped" && !name.startsWith("odd_"))
      .map(({ name }) => join(root, spec, name, "capture.pcap")),
  );
  const merged = join(root, "all.pcap");
  await execa("mergecap", ["-a", "-w", merged, ...captures]);
  const ours = "gsmtap.uplink == 1 || tcp.dstport == 48049";
  const rows = await decode(merged, `(_ws.malformed && (${ours})) || cbsp`, [
    "_ws.malformed",
    "_ws.col.Info",
  ]);
  assert.deepEqual(
    rows.filter(([malformed]) => malformed),
    [],
  );
  assert.ok(rows.some(([, info]) => info.includes("WRITE-REPLACE")));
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
