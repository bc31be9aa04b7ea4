import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { packagePath } from "../../../../core/package-files.ts";
import { createRenderer } from "../../../../core/pages/rendering.ts";
import { kpiPlots } from "../../../../operator/web/pages/kpis.ts";
import { folderWith } from "../../../support/files.ts";
import { aRun } from "../builders.ts";

const ATTACH_MS = [3000, 3100, 2950, 99_000, 3050, 4500, 4600];
const FAILED_NIGHT = 3;
const schedule = { metadata: { name: "nightly" }, spec: { timeZone: "UTC" } };

function resultOf(attach_ms, night) {
  const outcome = night === FAILED_NIGHT ? "failed" : "passed";
  const kpis = { frames: 50, attach_ms, codec: "fr" };
  const tests = [{ name: "a.ts", outcome, durationMs: 1, steps: [], kpis, elements: [] }];
  return JSON.stringify({
    version: 1,
    outcome: "Passed",
    message: "",
    tests,
    faults: [],
    notes: [],
    programs: [],
  });
}

const root = folderWith(
  Object.fromEntries(ATTACH_MS.map((ms, night) => [`${night}/result.json`, resultOf(ms, night)])),
);
const runs = ATTACH_MS.flatMap((_, night) =>
  ["a", "b", "c", "d", "e"].map((suite) => {
    const labels = {
      "gsmlab.dev/schedule": "nightly",
      "gsmlab.dev/slot": `2026030${night + 1}-020000`,
    };
    return aRun(
      { suite },
      { phase: "Passed" },
      { name: `${suite}-${night}`, uid: String(night), labels },
    );
  }),
);
const view = { runs: () => runs, artifactFolder: ({ metadata }) => join(root, metadata.uid) };

test("each number of a passed test is plotted by slot, and one with a step comes first", async () => {
  const kpis = await kpiPlots(view, schedule, {});
  const [attach, frames, ...more] = kpis.groups[0].plots;
  assert.deepEqual(
    [attach.kpi, frames.kpi, frames.step, more],
    ["attach_ms", "frames", undefined, []],
  );
  assert.deepEqual(
    attach.dots.map(({ run }) => run),
    ["a-0", "a-1", "a-2", "a-4", "a-5", "a-6"],
  );
  const page = createRenderer(packagePath("operator/web/views"))("kpis", { kpis });
  assert.match(page, /From 3,030 to 4,550 on 6 Mar 02:00/);
});

test("a long schedule's entries come a few to a page", async () => {
  const entries = async (kpis) =>
    (await kpiPlots(view, schedule, { kpis })).groups.map(({ entry }) => entry).join();
  assert.deepEqual(await Promise.all(["x", "2", "9"].map(entries)), ["a,b,c,d", "e", "e"]);
});
