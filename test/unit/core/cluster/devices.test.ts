import assert from "node:assert/strict";
import { test } from "node:test";
import { problemOfNode } from "../../../../core/cluster/devices.ts";

test("a Ready node under any kind of pressure takes no run", () => {
  for (const type of ["DiskPressure", "MemoryPressure", "PIDPressure", "NetworkUnavailable"]) {
    const problem = (status) =>
      problemOfNode({
        status: {
          conditions: [
            { type: "Ready", status: "True" },
            { type, status },
          ],
        },
      });
    assert.match(problem("True"), new RegExp(type));
    assert.equal(problem("False"), undefined);
  }
});
