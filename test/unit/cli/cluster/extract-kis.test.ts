import assert from "node:assert/strict";
import { test } from "node:test";
import { extractKis } from "../../../../cli/cluster/extract-kis.ts";
import { readDocument } from "../../../../core/documents/document.ts";

const [A, B] = ["00".repeat(16), "1b".repeat(16)];

test("moves each Ki out, however it is written, and keeps the rest of the text", () => {
  const { text, kis } = extractKis(`modem: # the rack
- &first
  imsi: 001010000000001
  KI: &shared ${A} # red SIM
  label: one
- { imsi: '001010000000002', ki: "${B}", label: two }
- <<: *first
  label: three
- ki: *shared
- ki: >-
    ${B}
  label: five
# - ki: ${B}
`);
  assert.ok(!text.includes(A) && !text.includes(B));
  assert.match(text, /# the rack[^]*# red SIM/);
  const { modem } = readDocument({ name: "pool", content: text }).value;
  assert.deepEqual(
    modem.map(({ ki_secret }) => kis[ki_secret.replace("gsmlab-kis/", "")]),
    [A, B, A, A, B],
  );
  assert.deepEqual(
    modem.map(({ label }) => label),
    ["one", "two", "three", undefined, "five"],
  );
  assert.equal(kis["imsi-001010000000002"], B);
});

test("two SIMs with one IMSI keep their own Kis", () => {
  const { kis } = extractKis(`modem:\n- {imsi: 123456, ki: ${A}}\n- {imsi: 123456, ki: ${B}}\n`);
  assert.deepEqual(Object.values(kis), [A, B]);
});
