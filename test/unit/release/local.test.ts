// What the users of each release wrote, and what it stored for them, keeps working.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { lockFile } from "../../../cli/local/file-lock.ts";
import { StateDir } from "../../../cli/local/state-dir.ts";
import { parseLedger } from "../../../core/planning/ledger/ledger.ts";
import { packagePath } from "../../../core/package-files.ts";
import { runResultSchema } from "../../../core/results/run-result.ts";
import { salvage } from "../../../runner-image/run/salvage.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { LAB, surfaceOf } from "../../support/release-surface.ts";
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

const surface = await surfaceOf(packagePath(), "runner-image/run/remote-types.ts");

for (const release of RELEASES)
  describe(release, () => {
    const fixture = (...path) => fixturePath(release, "local", ...path);

    test("its exports, methods, Python names, flags, JSON, suites and scenarios are all there", () => {
      assertKept(surface, readJson(fixture("surface.json")));
    });

    test("a program that was written against its types still compiles", async () => {
      const sources = readdirSync(fixture("types/runner-image/api")).map((file) =>
        readFileSync(fixture("types/runner-image/api", file), "utf8"),
      );
      const declared = [...sources.join("\n").matchAll(/^export (?:interface|type) (\w+)/gm)];
      const names = [
        ...declared.map(([, name]) => name),
        "Band",
        "ChannelCombination",
        "Cipher",
        "Codec",
      ];
      // What a test gets must have all that it had. What a test gives must still be taken.
      const given =
        /Options$|^(Traits|Placement|Sms|Plmn|OsmuxUse|SmppPolicy|Cipher|Codec|ChannelCombination)$/;
      const lines = names.flatMap((name) => {
        const plain = (side) => `Omit<${side}.${name}, "bts" | "esmes">`;
        const [then, now] =
          name === "NetworkOptions"
            ? [plain("Then"), plain("Now")]
            : [`Then.${name}`, `Now.${name}`];
        if (name === "Test") return `export const test = (value: ${then}): ${now} => value;`;
        const taken = `export const give${name} = (value: Required<${then}>): Pick<${now}, keyof ${then}> => value;`;
        return given.test(name)
          ? taken
          : `export const get${name} = (value: ${now}): ${then} => value;`;
      });
      const folder = folderWith({
        "package.json": '{ "type": "module" }',
        "tsconfig.json": JSON.stringify({
          extends: packagePath("tsconfig.json"),
          include: ["user.ts"],
        }),
        "user.ts": `import type * as Now from "gsmlab";
      import type * as Then from "./then/runner-image/api/index.js";
      ${lines.join("\n")}`,
      });
      cpSync(fixture("types"), join(folder, "then"), { recursive: true });
      // A user's program has one Modem, and the generic attach would compare the two.
      const lab = join(folder, "then/runner-image/api/lab.d.ts");
      writeFileSync(lab, readFileSync(lab, "utf8").replace('"./modem.ts"', '"gsmlab"'));
      symlinkSync(packagePath("node_modules"), join(folder, "node_modules"));
      const { all, exitCode } = await execa(packagePath("node_modules/.bin/tsc"), {
        cwd: folder,
        reject: false,
        all: true,
      });
      assert.equal(exitCode, 0, all);
      assert.ok(names.length > 30);
    });

    test("its ledger, ticket and result open whole", async () => {
      const ledger = readJson(fixture("state/gsmlab-ledger.json"));
      assertKept(parseLedger(JSON.stringify(ledger), "ledger"), ledger);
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
