import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { configMapLibrary, contentConfigMap } from "../../../../core/cluster/config-maps.ts";
import { durationMs, formatDuration } from "../../../../core/waiting/duration.ts";

const part = fc
  .oneof(
    fc.string({ unit: "grapheme", minLength: 1 }),
    fc.constantFrom("__proto__", "a.py", "A.py"),
  )
  .filter((text) => !/^\.\.?$|\//.test(text));
const path = fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join("/"));
const content = fc
  .oneof(fc.uint8Array(), fc.string({ unit: "grapheme" }))
  .map((each) => Buffer.from(each));

test("any suite comes back from its ConfigMap as it was, under legal names", () => {
  fc.assert(
    fc.property(
      part,
      fc.uniqueArray(fc.tuple(path, content), { selector: ([name]) => name }),
      (name, files) => {
        const map = JSON.parse(JSON.stringify(contentConfigMap("suite", name, new Map(files))));
        assert.match(map.metadata.name, /^[a-z\d]([a-z\d-]{0,61}[a-z\d])$/);
        for (const key of Object.keys({ ...map.data, ...map.binaryData }))
          assert.match(key, /^\w[\w.-]*$/);
        assert.deepEqual(configMapLibrary([map]).suites.get(name)().files, new Map(files));
      },
    ),
    { seed: 1 },
  );
});

test("a paths annotation that is broken or leads outside fails that suite alone", () => {
  const suite = (name, paths) => ({
    metadata: {
      name,
      labels: { "gsmlab.dev/content": "suite" },
      annotations: { "gsmlab.dev/paths": paths },
    },
    data: { a: "" },
  });
  const { suites } = configMapLibrary([
    suite("broken", "["),
    suite("outside", '{"a":"../a"}'),
    suite("fine", "{}"),
  ]);
  assert.throws(suites.get("broken"), /broken: gsmlab.dev\/paths: expected a JSON object/);
  assert.throws(suites.get("outside"), /"..\/a" is not a relative path inside/);
  assert.equal(suites.get("fine")().files.size, 1);
});

test("durations read and print", () => {
  assert.deepEqual(["90s", "2m", "1h30m5s"].map(durationMs), [90_000, 120_000, 5_405_000]);
  assert.deepEqual([400, 59_600, 5_405_000].map(formatDuration), ["0s", "1m0s", "1h30m"]);
});
