import assert from "node:assert/strict";
import { test } from "node:test";
import { sanitizerReports } from "../../../runner-image/host/process/sanitizers.ts";

const report = (prefix, headline) =>
  [headline, "   at 0x4857133: overrun (x.c:4)", ""].map((line) => `${prefix} ${line}`);
const leak = (kind) => report("==46==", `8 bytes in 1 blocks are ${kind} in loss record 1 of 2`);

test("valgrind's errors are found with time stamps, and after half a line of the daemon's", () => {
  for (const prefix of ["==46==", "==00:00:00:03.966 46==", "DMGCP NOTICE ==46=="])
    assert.equal(sanitizerReports(report(prefix, "Invalid write of size 1")).length, 1, prefix);
});

test("of valgrind's records, only memory that is surely lost is a leak", () => {
  const kinds = ["definitely lost", "indirectly lost", "possibly lost", "still reachable"];
  assert.deepEqual(
    kinds.map((kind) => sanitizerReports(leak(kind)).length),
    [1, 1, 0, 0],
  );
});
