import assert from "node:assert/strict";
import { test } from "node:test";
import { clip } from "../../../../../core/documents/clip.ts";
import { isSameFailure } from "../../../../../core/builds/bisect/same-failure.ts";

const same = (a, b) =>
  isSameFailure({ message: a, labels: ["ec20"] }, { message: b, labels: ["sierra_1"] });

test("devices, addresses, numbers and logs do not make a failure another", () => {
  const long = `got ${"1234567890 ".repeat(40)}in all`;
  for (const [a, b] of [
    ["Waited 5 s for ec20 to attach: searching", "Waited 5.1 s for sierra_1 to attach: denied"],
    [
      "osmo-hlr_10.0.0.2 exited with status 1. Its log ends:\na",
      "osmo-hlr_10.0.0.13 exited with status 1. Its log is empty.",
    ],
    ["0 of 241 frames of call fa81c2 arrived", "3 of 238 frames of call 09be77 arrived"],
    [long, clip(long, 300)],
  ])
    assert.ok(same(a, b), a);
});

test("another daemon, ending, cause, value or line does", () => {
  for (const [a, b] of [
    ["osmo-hlr_10.0.0.2 exited with status 1.", "osmo-msc_10.0.0.2 exited with status 1."],
    ["osmo-hlr_10.0.0.2 exited with status 1.", "osmo-hlr_10.0.0.2 was killed by SIGSEGV."],
    ["it was cleared (cause 17)", "it was cleared (cause 18)"],
    ["it uses fr1 and A5/1", "it uses fr1 and A5/3"],
    ["Waited 5 s for ec20 to attach", "Waited 5 s for sierra_1 to get an SMS"],
    ["Expected values to be equal:\n\n'a' !== 'b'", "Expected values to be equal:\n\n'c' !== 'd'"],
  ])
    assert.ok(!same(a, b), a);
  for (const frame of [
    "    at async check (s/t.ts:LINE:9)",
    '  File "s/t.py", line LINE, in check',
  ]) {
    const at = (line) => ({ message: "no", detail: `Error: no\n${frame.replace("LINE", line)}` });
    assert.deepEqual([isSameFailure(at(4), at(4)), isSameFailure(at(4), at(5))], [true, false]);
  }
});
