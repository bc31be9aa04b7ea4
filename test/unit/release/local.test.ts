// What each release has stored on a machine opens whole.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readRecord } from "../../../cli/local/failure-record.ts";
import { lockFile } from "../../../cli/local/file-lock.ts";
import { StateDir } from "../../../cli/local/state-dir.ts";
import { parseLedger } from "../../../core/planning/ledger/ledger.ts";
import { parseRunPlan } from "../../../core/planning/run-plan/format.ts";
import { packagePath } from "../../../core/package-files.ts";
import { decodedSchema, runResultSchema } from "../../../core/results/run-result.ts";
import { salvage } from "../../../runner-image/run/salvage.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { namesOfferedBy } from "../../support/offered-names.ts";
import { LAB } from "../../support/release-lab.ts";
import { fixturePath, RELEASES } from "../../support/releases.ts";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

/** Each value of `released` is in `now`. Lists of names may have grown, in any place. */
function assertKept(now, released, path = "") {
  if (typeof released !== "object" || released === null) return assert.equal(now, released, path);
  if (Array.isArray(released) && released.every((item) => typeof item === "string")) {
    return assert.deepEqual(
      released.filter((name) => !now?.includes(name)),
      [],
      `gone from ${path}`,
    );
  }
  for (const [key, value] of Object.entries(released))
    assertKept(now?.[key], value, `${path}.${key}`);
}

function labWithReleasedState(fixture) {
  const lab = folderWith(LAB);
  cpSync(fixture("state"), join(lab, "state"), { recursive: true });
  return lab;
}

test("each command, option, method and chart value that the latest release documents is there", async () => {
  const documented = readFileSync(packagePath("test/fixtures/documented.txt"), "utf8");
  assertKept(await namesOfferedBy(packagePath()), documented.trim().split("\n"));
});

for (const release of RELEASES)
  describe(release, () => {
    const fixture = (...path) => fixturePath(release, "local", ...path);

    test("its planner's ledger and run plan open whole", () => {
      const { ledger, plan } = readJson(fixturePath(release, "planned.json"));
      assert.deepEqual(parseLedger(JSON.stringify(ledger), "ledger"), { ...ledger, version: 2 });
      assertKept(parseRunPlan(plan), { ...plan, version: 2 });
    });

    test("its ledger, ticket and result open whole", async () => {
      const ledger = readJson(fixture("state/gsmlab-ledger.json"));
      assertKept(parseLedger(JSON.stringify(ledger), "ledger"), { ...ledger, version: 2 });
      const result = readJson(fixture("run/result.json"));
      assertKept(runResultSchema.parse(result), result);

      // While a run of that release lives, it holds the lock on its ticket.
      const lab = labWithReleasedState(fixture);
      const [{ uid, name }] = ledger.holders;
      await lockFile(join(lab, "state/gsmlab-tickets", uid));
      const state = await new StateDir(join(lab, "state")).peek();
      assertKept(state.tickets.get(uid), readJson(fixture("state/gsmlab-tickets", uid)));
      assert.match(
        (await gsmlab(["plan", "s", "-c", "."], { cwd: lab })).all,
        new RegExp(`held by ${name.replace(/\W/g, ".")}`),
      );
    });

    test("a run takes over its state folder, and leaves a run folder like its own", async () => {
      const lab = labWithReleasedState(fixture);
      const { counters } = readJson(fixture("state/gsmlab-ledger.json"));
      const { exitCode, all } = await gsmlab(["run", "s", "-t", "pass", "-t", "fail", "-c", "."], {
        cwd: lab,
      });
      assert.equal(exitCode, 1, all);

      const folder = join(lab, "gsmlab-runs/last_run/s");
      const [now, then] = [folder, fixture("run")].map((each) =>
        readJson(join(each, "result.json")),
      );
      assert.ok(
        Number(now.tests[1].kpis.number) > Number(counters.msisdn),
        "a number was dealt twice",
      );
      assert.ok(now.message.startsWith(then.message), now.message);
      const varying = ["message", "durationMs", "number", "detail", "notes", "at", "startedAt"];
      assertKept(
        now,
        JSON.parse(
          JSON.stringify(then, (key, value) => (varying.includes(key) ? undefined : value)),
        ),
      );
      assertKept(...[folder, fixture("run")].map((each) => readdirSync(each, { recursive: true })));
    });
  });

test("the checkpoint of 60d345c gives its finished tests back whole", async () => {
  const from = fixturePath("60d345c", "local");
  const { tests, notes } = readJson(join(from, "checkpoint.json"));
  const planned = ["fail.ts", "pass.ts", "t.ts"].map((file) => ({ file, selected: true }));
  const plan = { notes: [], suite: { name: "s", scenarios: [], tests: planned } };
  const death = { account: "It died", startedAt: new Date() };
  const result = await salvage(plan, death, { from, to: folderWith() });
  assert.equal(tests.length, 2);
  assertKept(result, { tests, notes, message: "It died during t.ts." });
});

test("the decoded fields and the record of failures of d88360b open whole", () => {
  const text = (file) => readFileSync(fixturePath("d88360b", "local", file), "utf8");
  const decoded = JSON.parse(text("decoded.json"));
  assert.deepEqual(decodedSchema.parse(decoded), decoded);
  const { version, ...failures } = JSON.parse(text("failed.json"));
  assert.deepEqual([version, failures.tests], [1, { s: ["=fail.ts"] }]);
  assertKept(readRecord(folderWith({ ".failed.json": text("failed.json") })), [failures]);
});
