import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { findLayout } from "../../../../../core/lab/config/layout.ts";
import { problemsOf } from "../../../../support/core.ts";
import { folderWith } from "../../../../support/files.ts";

const root = folderWith({
  "home/.config/osmo-gsm-tester/resources.conf": "",
  "old/paths.conf": "state_dir: ./state\nsuites_dir: ../suites\nscenarios_dir: /scenarios\n",
  "old/resources.conf": "",
  "old/defaults.conf": "",
  "new/main.conf": "suites_dir: [a, b]\nresource_conf_path: pool/rnd.conf\ntrial_dir: t\n",
  "typo/paths.conf": "suite_dir: x\n",
});
const at = (path) => join(root, path);
const HOME = at("home");

test("-c comes before the environment, and that before the home folder", () => {
  const env = { HOME, OSMO_GSM_TESTER_CONF: at("old") };
  assert.equal(
    findLayout(undefined, { HOME }).resources,
    at("home/.config/osmo-gsm-tester/resources.conf"),
  );
  assert.equal(findLayout(undefined, env).resources, at("old/resources.conf"));
  assert.equal(findLayout(at("new"), env).resources, at("new/pool/rnd.conf"));
});

test("paths are relative to paths.conf, and the environment overrides them singly", () => {
  const layout = findLayout(at("old"), { OSMO_GSM_TESTER_SCENARIOS_DIR: "/other" });
  assert.deepEqual(
    [
      layout.stateDir,
      layout.suitesDirs,
      layout.scenariosDirs,
      layout.defaults,
      layout.defaultSuites,
    ],
    [at("old/state"), [at("suites")], ["/other"], at("old/defaults.conf"), undefined],
  );
});

test("main.conf can be named as a file, and lists folders", () => {
  const { suitesDirs, trialDir } = findLayout(at("new/main.conf"), {});
  assert.deepEqual([suitesDirs, trialDir], [[at("new/a"), at("new/b")], at("new/t")]);
});

test("a named folder without configuration is an error, not the embedded lab", () => {
  assert.match(problemsOf(() => findLayout(root, { HOME }))[0], /expected paths.conf/);
  assert.match(problemsOf(() => findLayout(at("none"), { HOME }))[0], /no such file/);
});

test("a mistyped key gets a suggestion", () => {
  assert.match(problemsOf(() => findLayout(at("typo"), {}))[0], /:1:1: .*mean "suites_dir"/);
});
