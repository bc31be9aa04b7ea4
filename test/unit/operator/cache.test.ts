import assert from "node:assert/strict";
import { test } from "node:test";
import { Cache } from "../../../operator/kube/cache.ts";

const object = (uid, version) => ({
  metadata: { name: "a", uid, resourceVersion: String(version) },
});

test("the late answer to a write neither undoes a newer version nor revives a deleted object", () => {
  const cache = new Cache();
  cache.put(object("x", 10));
  cache.put(object("x", 9));
  assert.deepEqual(cache.get("a"), object("x", 10));
  cache.remove(object("x", 12));
  cache.put(object("x", 11));
  assert.equal(cache.get("a"), undefined);
});

test("a list shows a missed delete and create as both, and keeps what was created since", () => {
  const cache = new Cache();
  const changes = [];
  cache.put(object("old", 1));
  cache.onChange(({ type, object, final }) => changes.push([type, object.metadata.uid, final]));
  cache.replaceAll({ items: [object("new", 5)], resourceVersion: "6" });
  cache.replaceAll({ items: [], resourceVersion: "4" });
  assert.deepEqual(changes, [
    ["gone", "old", false],
    ["added", "new", undefined],
  ]);
});

test("a subset follows its members in and out", () => {
  const cache = new Cache();
  cache.put(object("x", 1));
  const odd = cache.subset(({ metadata }) => metadata.resourceVersion % 2 === 1);
  const sizes = [odd().length];
  for (const version of [2, 3]) sizes.push((cache.put(object("x", version)), odd().length));
  cache.remove(object("x", 5));
  assert.deepEqual([...sizes, odd().length], [1, 0, 1, 0]);
});
