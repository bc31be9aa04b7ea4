import assert from "node:assert/strict";
import { test } from "node:test";
import { followWalkThrough } from "../../support/walk-through.ts";
import { ENV, kubectl, MAIN_NAMESPACE } from "../support/cluster.ts";

const clear = () =>
  kubectl(MAIN_NAMESPACE, [
    "delete",
    "--ignore-not-found",
    "testschedule/hello-nightly",
    "configmap/hello",
  ]);

test("the walk-through's suite passes as a nightly run", async (t) => {
  await clear();
  t.after(clear);
  assert.equal(await followWalkThrough((heading) => heading.includes("every night"), ENV), 6);
});
