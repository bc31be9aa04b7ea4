import assert from "node:assert/strict";
import { test } from "node:test";
import { phonesOf } from "../../../../gsm/capture/phones.ts";

test("a cause that begins like an identity names no phone", () => {
  const [channel, imsi] = ["860/0.1", "IMSI 901700000000001"];
  const rows = [
    { from: "Phone", to: "MSC", name: "Location Updating Request", detail: imsi, channel },
    {
      from: "MSC",
      to: "Phone",
      name: "Location Updating Reject",
      detail: "IMSI unknown in HLR",
      channel,
    },
  ];
  assert.deepEqual(phonesOf(rows), [imsi, imsi]);
});

test("of two phones that contend for a channel, the first keeps it, but not for ever", () => {
  const [first, second] = ["IMSI 901700000000001", "IMSI 901700000000002"];
  const row = (time, name, detail) => ({ from: "Phone", time, name, detail, channel: "860/0.1" });
  const rows = [
    row(0, "Location Updating Request", first),
    row(0, "Location Updating Request", second),
    row(1, "TMSI Reallocation Complete"),
    row(9, "CM Service Request", second),
    row(10, "Setup"),
  ];
  assert.deepEqual(phonesOf(rows), [first, second, first, second, second]);
});
