// The CRDs and stored objects of each release still exist and mean the same.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { parse } from "yaml";
import { testRunSpec, testRunStatus } from "../../../core/cluster/test-run.ts";
import { testScheduleSpec, testScheduleStatus } from "../../../core/cluster/test-schedule.ts";
import { parseLedger } from "../../../core/planning/ledger/ledger.ts";
import { packagePath } from "../../../core/package-files.ts";
import { artifactId, recordedStatus } from "../../../operator/runs/record.ts";
import { statusToRestore } from "../../../operator/schedules/record.ts";
import { fixturePath, RELEASES } from "../../support/releases.ts";

const read = (path: string) => parse(readFileSync(path, "utf8"));

const includes = (all = [], some = []) => some.every((each) => all.includes(each));
const atMost = (old, now) => now === undefined || now <= old;
const atLeast = (old, now) => now === undefined || now >= old;
const same = (old, now) => JSON.stringify(old) === JSON.stringify(now);

/** For each keyword, whether the present schema still takes all that the released one took. */
const KEYWORDS = {
  ...Object.fromEntries(["type", "default", "pattern", "format", "$ref"].map((key) => [key, same])),
  ...Object.fromEntries(["minimum", "minLength", "minItems"].map((key) => [key, atMost])),
  ...Object.fromEntries(["maximum", "maxLength", "maxItems"].map((key) => [key, atLeast])),
  enum: (old, now) => now === undefined || (old !== undefined && includes(now, old)),
  required: (old, now) => includes(old, now),
};

function breaks(old, now, path = ""): string[] {
  if (now === undefined) return [`${path} is gone`];
  const children = ({ properties, definitions, items }) => ({
    ...properties,
    ...definitions,
    ...(items && { "[]": items }),
  });
  return [
    ...Object.keys(KEYWORDS)
      .filter((keyword) => !KEYWORDS[keyword](old[keyword], now[keyword]))
      .map((keyword) => `${path}: ${keyword}`),
    ...Object.entries(children(old)).flatMap(([name, child]) =>
      breaks(child, children(now)[name], `${path}.${name}`),
    ),
  ];
}

for (const release of RELEASES)
  describe(release, () => {
    const released = (file: string) => read(fixturePath(release, "cluster", file));
    const both = (file: string) => [
      released(`chart/${file}`),
      read(packagePath("charts/gsmlab", file)),
    ];

    for (const plural of ["testruns", "testschedules"]) {
      test(`the CRD of ${plural} keeps every field, name, column and rule`, () => {
        const [old, now] = both(`files/crds/${plural}.yaml`).map(({ spec }) => spec);
        const { schema, ...version } = old.versions[0];
        const current = now.versions.find(({ name }) => name === version.name);
        assert.deepEqual(breaks(schema.openAPIV3Schema, current.schema.openAPIV3Schema), []);
        assert.partialDeepStrictEqual(now, { ...old, versions: [version] });
        const rules = (of) => JSON.stringify(of).match(/(?<="message":")[^"]+/g);
        assert.ok(includes(rules(current), rules(schema)));
      });
    }

    test("its TestRuns, TestSchedule and ledger are read whole", () => {
      for (const { spec, status } of released("testruns.json"))
        assert.deepEqual([testRunSpec.parse(spec), testRunStatus.parse(status)], [spec, status]);
      const { spec, status } = released("testschedule.json");
      assert.deepEqual(
        [testScheduleSpec.parse(spec), testScheduleStatus.parse(status)],
        [spec, status],
      );
      const text = released("ledger.json").data["ledger.json"];
      const ledger = parseLedger(text, "ledger.json");
      assert.deepEqual(ledger, { ...JSON.parse(text), version: 2 });
      assert.deepEqual([ledger.holders.length, Object.keys(ledger.health).length], [1, 1]);
    });
  });

for (const release of RELEASES.slice(1))
  test(`a backup of ${release} gets its statuses back from that release's records`, () => {
    const path = (file: string) => fixturePath(release, "cluster", file);
    const restored = (object) => ({
      ...object,
      metadata: { ...object.metadata, uid: "new" },
      status: {},
    });
    const run = read(path("testruns.json")).at(-1);
    assert.equal(artifactId(restored(run)), run.metadata.uid);
    assert.deepEqual(
      recordedStatus(restored(run), readFileSync(path("testrun.json"), "utf8")),
      run.status,
    );
    const schedule = read(path("testschedule.json"));
    const { lastTrigger, lastSlot, lastResult } = schedule.status;
    assert.deepEqual(statusToRestore(restored(schedule)), { lastTrigger, lastSlot, lastResult });
  });
