import assert from "node:assert/strict";
import { test } from "node:test";
import { phonesOf } from "../../../../core/capture/phones.ts";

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
