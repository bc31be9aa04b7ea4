import assert from "node:assert/strict";
import { test } from "node:test";
import { crashCause, describeLog } from "../../../runner-image/host/process/last-words.ts";

const LOGGED = "20260101120000503 DNM NOTICE shutting down OML for BTS 0 (bsc_init.c:57)";
const REPORT = [
  "talloc report on 'vty' (total 512 bytes in 3 blocks)",
  "    vty_command    contains    400 bytes in   2 blocks (ref 0) 0x55d0",
  "full talloc report on 'osmo-bsc' (total 99 bytes in 2 blocks)",
  ...Array(12).fill("a line of a name that is a help text"),
  "    contains     99 bytes in   1 blocks (ref 0) 0x55e0",
  "        reference to: struct ipaccess_line",
];

test("a crash's cause is found before a memory report, and after one", () => {
  for (const cause of [
    "malloc(): mismatching next->prev_size (unsorted)",
    "free(): double free detected in tcache 2",
    "corrupted size vs. prev_size",
    "*** stack smashing detected ***: terminated",
    "Assert failed conn->lchan gsm_08_08.c:512",
    "osmo-pcu: tbf.cpp:90: void f(): Assertion `ms' failed.",
    "Bad talloc magic value - access after free",
    "msgb(0x55d0): Not enough tailroom msgb_put (allocated 4, head at 0, len 4, tailroom 0 < 1)",
    "==7==ERROR: AddressSanitizer: SEGV on unknown address 0x000000000000",
  ]) {
    for (const log of [
      [LOGGED, cause, "backtrace() returned 9 addresses", ...REPORT],
      [LOGGED, ...REPORT, cause, ...REPORT],
    ]) {
      assert.equal(crashCause(log), cause);
      assert.equal(describeLog(log, cause), `Its log ends:\n${LOGGED}\n${cause}`);
    }
  }
});

test("a log with no known cause is quoted without its memory reports", () => {
  const log = [...REPORT, LOGGED, "out of luck", ...REPORT];
  assert.equal(crashCause(log), undefined);
  assert.equal(describeLog(log), `Its log ends:\n${LOGGED}\nout of luck`);
});
