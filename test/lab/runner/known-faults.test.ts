// A known fault excuses its own cause, and nothing else.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, test } from "node:test";
import { trialFor } from "../../faults/planting.ts";
import { folderWith } from "../../support/files.ts";
import { run, suiteOf, testFile, TWO_PHONES } from "../../support/virtual-run.ts";

const reason = "It is old.";
const throwing = (name, message) =>
  `step("${name}", async () => { throw new Error("${message}"); })`;

async function outcomesOf(bodies, known_faults, args = []) {
  const files = Object.entries(bodies).map(([name, body]) =>
    name.endsWith(".py") ? [name, body] : [`${name}.ts`, testFile(body)],
  );
  const conf = { resources: TWO_PHONES, config: { known_faults } };
  const { result } = await run(["s:virtual", ...args], {
    files: suiteOf(Object.fromEntries(files), conf),
  });
  return Object.fromEntries(
    result.tests.map(({ name, outcome, failure }) => [
      name.replace(".ts", ""),
      outcome === "failed" ? failure.message : outcome,
    ]),
  );
}

/** A library with which a daemon frees no message buffer whose name has this text. */
function leaking(name) {
  const source = `#define _GNU_SOURCE
    #include <dlfcn.h>
    #include <string.h>
    extern const char *talloc_get_name(const void *);
    void msgb_free(void *buffer) {
      void (*release)(void *) = dlsym(RTLD_NEXT, __func__);
      if (!buffer || !strstr(talloc_get_name(buffer), "${name}")) release(buffer);
    }`;
  const library = join(folderWith(), "leak.so");
  execFileSync("gcc", ["-shared", "-fPIC", "-o", library, "-xc", "-"], { input: source });
  return library;
}

describe("a known fault", { concurrency: 2 }, () => {
  test("excuses no other step, and no later failure", async () => {
    const outcomes = await outcomesOf(
      {
        own: `await step("outer", () => ${throwing("first", "old")});`,
        beside: `await Promise.all([${throwing("first", "old")}, ${throwing("second", "new")}.catch(() => {})]);`,
        caught: `await ${throwing("second", "new")}.catch(() => {}); await ${throwing("first", "old")};`,
        elsewhere: `await ${throwing("second", "old")};`,
        "later.py": `from osmo_gsm_tester.testenv import *
try:
    with test.report_fragment("first"):
        raise Exception("old")
except Exception:
    test.set_fail("Old", "old")
raise Exception("new")
`,
      },
      { old: { message: "^old$", step: "first", reason } },
    );
    assert.equal(outcomes.own, "known");
    assert.match(outcomes.beside, /^The step "second" failed: new/);
    assert.match(outcomes.caught, /^The step "second" failed: new/);
    assert.match(outcomes.elsewhere, /^old/);
    assert.match(outcomes["later.py"], /^new/);
  });

  test("excuses a crash by its own words and frames, and not by the daemon's log", async () => {
    const crash = `const hlr = await lab.hlr(); await hlr.start();
      process.kill(await hlr.pid(), "SIGSEGV"); await hlr.waitForLog("never");`;
    const faults = {
      log: { message: "database" },
      frame: { message: "SIGSEGV", frame: "libosmonetif" },
      program: { message: "SIGSEGV", program: "osmo-mgw" },
      own: { message: "SIGSEGV", frame: "osmo_select_main", program: "osmo-hlr" },
    };
    const names = Object.keys(faults);
    const { own, ...others } = await outcomesOf(
      Object.fromEntries(names.map((name) => [name, `await (await lab.mgw()).start(); ${crash}`])),
      Object.fromEntries(names.map((name) => [name, { ...faults[name], tests: [name], reason }])),
    );
    assert.equal(own, "known");
    for (const message of Object.values(others))
      assert.match(message, /^osmo-hlr_\S+ was killed by SIGSEGV/);
  });

  test("does not keep the checks from running", async () => {
    const body = `const bts = await lab.bts(); await bts.addConfig("neighbor-list mode manual",
      "neighbor-list add arfcn 520", "neighbor-list add arfcn 880");
      await lab.startNetwork({ bts: [bts] }); throw new Error("old");`;
    const { t } = await outcomesOf({ t: body }, { old: { message: "^old$", reason } });
    assert.match(t, /rule neighbour-lists.*\nKnown fault old/);
  });

  test("of the stock daemons excuses no leak that it has not caused", async () => {
    const attach = "await (await lab.startNetwork()).attach(lab.modem());";
    const { t } = await outcomesOf({ t: attach }, {}, [
      "--env",
      `bsc:LD_PRELOAD=${leaking("DTAP RCV")}`,
    ]);
    assert.match(t, /osmo-bsc_\S+ has not freed \d+ × the message buffer "GSM #.# DTAP RCV"/);
    assert.doesNotMatch(t, /Known fault/);
  });

  test("excuses no crash that follows it", async () => {
    const trial = trialFor({ program: "osmo-hlr", plant: { when: "stop", do: "abort" } });
    const body = `await (await lab.hlr()).start(); throw new Error("old");`;
    const { t } = await outcomesOf({ t: body }, { old: { message: "^old$", reason } }, [trial]);
    assert.match(t, /^osmo-hlr_\S+ crashed with SIGABRT/);
  });
});
