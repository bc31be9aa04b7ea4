import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { Teardown } from "../../../runner-image/host/scope/teardown.ts";

test("radios stop first, the rest newest first, whatever throws or hangs", async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const [order, problems] = [[], []];
  const teardown = new Teardown((problem) => problems.push(problem));
  const add = (name, options, more) =>
    teardown.add(name, () => (order.push(name), more?.()), options);
  add("capture");
  add("modem", { radio: true });
  add("msc", {}, () => new Promise(() => {}));
  add("bts", { radio: true }, () => assert.fail("stuck"));
  add("bsc");

  const done = teardown.run();
  await setImmediate();
  t.mock.timers.tick(40_000);
  await done;
  add("latecomer");

  assert.deepEqual(order, ["modem", "bts", "bsc", "msc", "capture", "latecomer"]);
  assert.deepEqual(problems, [
    "Could not stop bts: stuck",
    "Could not stop msc: Waited 40 s for it",
  ]);
});
