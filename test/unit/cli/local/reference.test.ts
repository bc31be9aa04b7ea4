// Compares gsmlab with answers recorded from osmo-gsm-tester, and loads that project's own
// configuration. The material is under the GPL, so it is kept outside this repository.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { preview, toJson } from "../../../../cli/local/plan.ts";
import { match } from "../../../../core/planning/allocation/matching.ts";
import { packagePath } from "../../../../core/package-files.ts";
import { factsOf } from "../../../../core/lab/resources/facts.ts";
import { gsmlab } from "../../../support/command.ts";
import { aLab, aRequest } from "../../../support/core.ts";
import { folderWith } from "../../../support/files.ts";

const reference = process.env.GSMLAB_REFERENCE ?? packagePath("../shared/original");
const skip =
  !existsSync(reference) && "set GSMLAB_REFERENCE to a folder with cases.jsonl and conf/";

function matcherAlone({ resources, suite, scenarios }) {
  const { pool } = aLab(resources);
  const { wants } = aRequest(suite, { ...scenarios });
  const kinds = Object.entries(wants).map(([kind, list]) => {
    const { items } = match(list.map((want) => pool.fitting(kind, factsOf(want))));
    return [kind, items?.map((entry) => entry.index)];
  });
  if (kinds.some(([, indexes]) => !indexes)) return { outcome: "unsatisfiable" };
  return { outcome: "allocated", assignment: Object.fromEntries(kinds) };
}

test("plan gives the original's answer in every undisputed case", { skip }, async () => {
  const lines = readFileSync(join(reference, "cases.jsonl"), "utf8").trim().split("\n");
  const cases = lines.map((line) => JSON.parse(line)).filter((each) => !each.disputed);
  assert.ok(cases.length > 0);
  for (const each of cases) {
    const conf = folderWith({
      "paths.conf": "state_dir: state",
      "resources.conf": each.resources,
      "suites/s/suite.conf": each.suite,
      ...Object.fromEntries(each.scenarios.map((text, n) => [`scenarios/${n}.conf`, text])),
    });
    const answer = toJson(await preview(`s:${Object.keys(each.scenarios).join("+")}`, { conf }));
    // The original ignores bands, so where they matter it binds the matcher alone.
    const bandsMatter = each.expect.wants?.bts && /^arfcn:/im.test(each.resources);
    const { outcome, assignment } = bandsMatter ? matcherAlone(each) : answer;
    const expected = { wants: undefined, assignment: undefined, ...each.expect };
    assert.deepEqual({ outcome, wants: answer.wants, assignment }, expected, each.id);
  }
});

test("the original's configurations of 2017 and 2024 load", { skip }, async () => {
  for (const year of ["2017", "2024"]) {
    const at = (name) => join(reference, "conf", year, name);
    const pool = readdirSync(at("")).find((name) => name.startsWith("resources.conf"));
    const main = { resource_conf_path: at(pool), defaults_conf_path: at("defaults.conf") };
    const folders = { suites_dir: at("suites"), scenarios_dir: at("scenarios") };
    const conf = folderWith({ "main.conf": JSON.stringify({ ...main, ...folders }) });
    const { exitCode, all } = await gsmlab(["validate", "-c", conf]);
    assert.equal(exitCode, 0, all);
  }
});
