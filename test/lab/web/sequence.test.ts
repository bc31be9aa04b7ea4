// The chart's decoder, on the capture of a real ciphered call.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import fc from "fast-check";
import { readSequence } from "../../../gsm/capture/sequence.ts";
import { chartOf } from "../../../core/pages/chart.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { decode } from "../../support/virtual-run.ts";

const cwd = folderWith();
const { all, failed } = await gsmlab(["run", "voice:cipher_a5_1", "--virtual", "-t", "=reject"], {
  cwd,
});
assert.ok(!failed, all);
const path = join(cwd, "gsmlab-runs/last_run/voice:cipher_a5_1/reject.ts/capture.pcap");
const capture = readFileSync(path);
const rows = readSequence(capture);

test("finds the MM and CC messages of the air that tshark finds", async () => {
  const filter = "gsmtap && (gsm_a.dtap.msg_mm_type || gsm_a.dtap.msg_cc_type)";
  const { stdout } = await execa("tshark", [
    "-r",
    path,
    "-Y",
    filter,
    "-Tfields",
    "-e_ws.col.Info",
  ]);
  const theirs = [...stdout.matchAll(/\((?:MM|CC)\) ([\w ]+\w)/g)].map(([, name]) => name);
  const isMmOrCc = ({ key }) => /^.[35]/.test(key);
  const ours = rows.filter((row) => row.channel && isMmOrCc(row)).map((row) => row.name);
  assert.ok(ours.length > 20);
  assert.deepEqual(new Set(ours), new Set(theirs));
  assert.equal(ours.filter((name) => name === "Location Updating Accept").length, 2);
});

test("joins the hops of a message, from end to end", () => {
  assert.partialDeepStrictEqual(
    rows.map(({ from, to, name }) => `${from} ${to} ${name}`),
    [
      "MSC HLR Send Auth Info Request",
      "MSC Phone Authentication Request",
      "MSC BSC Cipher Mode Command",
      "BSC Phone RR Ciphering Mode Command",
      "Phone MSC Setup",
      "MSC Phone Paging",
      "MSC Phone Setup",
      "Phone MSC Alerting",
      "Phone MSC Disconnect",
    ],
  );
});

test("survives any damage to the capture", () => {
  const head = capture.subarray(0, 60_000);
  const damage = fc.array(fc.tuple(fc.noBias(fc.nat(head.length - 1)), fc.nat(255)), {
    maxLength: 300,
    size: "max",
  });
  const isRead = (changes, cut) => {
    const damaged = Buffer.from(head);
    for (const [at, byte] of changes) damaged[at] = byte;
    assert.ok(readSequence(damaged.subarray(0, head.length - cut)).every((row) => row.name));
  };
  fc.assert(fc.property(damage, fc.nat(head.length), isRead), { seed: 7, numRuns: 300 });
});

test("finds the commands to each gateway that tshark finds, and their answers", async () => {
  const fields = ["udp.srcport", "mgcp.req.verb"];
  const theirs = await decode(path, 'mgcp.req && mgcp.req.verb != "AUEP"', fields);
  const asked = rows.filter(({ to }) => to.endsWith("MGW"));
  const answers = rows.filter(({ from }) => from.endsWith("MGW"));
  assert.deepEqual(
    asked.map(({ from, to, name }) => `${from} ${to} ${name}`),
    theirs.map(([port, verb]) => `${port === "2728" ? "BSC BSC" : "MSC MSC"}'s MGW ${verb}`),
  );
  assert.deepEqual(
    new Set(answers.map(({ to, name }) => `${to} ${name}`)),
    new Set(asked.map(({ from, name }) => `${from} ${name} OK`)),
  );
  assert.equal(new Set(asked.map(({ to }) => to)).size, 2);
});

test("a chart has the signalling after any amount of speech, and a band where the teardown begins", async () => {
  const speech = Buffer.alloc(16 + 4000);
  for (const at of [8, 12]) speech.writeUInt32LE(4000, at);
  const file = join(folderWith(), "capture.pcap");
  const filler = Array.from({ length: 5000 }, () => speech);
  writeFileSync(file, Buffer.concat([capture.subarray(0, 24), ...filler, capture.subarray(24)]));
  const chart = await chartOf(file, { teardownAt: new Date(rows.at(-2).at * 1000).toISOString() });
  assert.deepEqual(
    chart.rows.map(({ name, at }) => [name, at]),
    rows.map(({ name, at }) => [name, at]),
  );
  assert.deepEqual(
    chart.marks.map(({ kind }) => kind),
    ["teardown"],
  );
});
