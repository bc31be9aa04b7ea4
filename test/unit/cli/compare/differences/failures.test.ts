import assert from "node:assert/strict";
import { test } from "node:test";
import { crashesIn, uncomparedIn } from "../../../../../cli/compare/differences/failures.ts";
import { messagesIn } from "../../../../../cli/compare/differences/messages.ts";
import { Sample } from "../../../../../cli/compare/differences/sample.ts";

const run = (outcome, message, type = "Error") =>
  new Sample({ outcome, kpis: {}, failure: message && { type, message } }, [], []);
const PASSED = run("passed");
const runsOf = (good, bad) => [{ test: "t", good, bad }];

test("a crash or a report counts wherever the failure has it, unless the good build has it too", () => {
  const late = run("failed", "Waited 9 s\nosmo-msc_127.0.1.5 has a LeakSanitizer report: ==7==");
  const exits = run("failed", "osmo-bsc_127.0.1.6 exited with status 1. Its log", "DaemonDied");
  const crashes = crashesIn(runsOf([PASSED], [PASSED, late, late, exits]));
  assert.deepEqual(
    crashes.map(({ summary }) => summary),
    [
      "Crash in t: osmo-msc has a LeakSanitizer report",
      "Crash in t: osmo-bsc exited with status 1",
    ],
  );
  assert.deepEqual(crashesIn(runsOf([exits], [exits])), []);
});

test("a failure that comes and goes is trouble, and a test that skips itself is only listed", () => {
  const troubleOf = (...sides) => uncomparedIn(runsOf(...sides), []).map((each) => each.isTrouble);
  assert.deepEqual(troubleOf([PASSED], [run("failed", "x"), PASSED]), [true]);
  assert.deepEqual(troubleOf([run("skipped")], [run("skipped")]), [false]);
  assert.deepEqual(troubleOf([PASSED], [PASSED]), []);
});

test("the frame number of a request tells a time, by either of its names", async () => {
  const line = (depth, name, text) => ({ depth, name, text });
  const lines = [
    line(0, "gsmtap", "GSM TAP Header (Uplink)"),
    line(1, "gsm_abis_rsl.msg_type", "Message type: CHANnel ReQuireD (0x13)"),
    line(1, "gsm_abis_rsl.req_ref_rfn", "RFN: 7"),
    line(1, "gsm_a.rr.rfn", "RFN: 7"),
  ];
  const [{ fields }] = await messagesIn([{ lines }], []);
  assert.deepEqual(
    fields.map(({ id }) => id),
    ["gsm_abis_rsl.msg_type"],
  );
});
