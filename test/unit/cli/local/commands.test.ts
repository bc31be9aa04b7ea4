import assert from "node:assert/strict";
import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { packagePath } from "../../../../core/package-files.ts";
import { gsmlab } from "../../../support/command.ts";
import { aBts, aModem } from "../../../support/core.ts";
import { folderWith } from "../../../support/files.ts";
import { testFile } from "../../../support/virtual-run.ts";

const LAB = {
  "paths.conf": "state_dir: state\n",
  "resources.conf": JSON.stringify({
    bts: [aBts(0), aBts(1, { band: "GSM-1900" })],
    arfcn: [{ arfcn: 540, band: "GSM-1900" }],
    modem: [aModem(0)],
  }),
  "suites/s/suite.conf": "resources:\n  bts: [{}]\n  modem: [{}]\n",
  "scenarios/unit@.conf": "resources:\n  bts:\n  - ipa_unit_id: ${param1}\n    band: ${param2}\n",
};

async function plan(spec, files = {}) {
  const conf = folderWith({ ...LAB, ...files });
  const { stdout, exitCode } = await gsmlab(["plan", spec, "--json", "-c", conf]);
  return { ...JSON.parse(stdout), exitCode, conf };
}

test("plan prints wants, assignment and cells, and leaves no trace", async () => {
  const { conf, ...answer } = await plan("s");
  assert.deepEqual(answer, {
    outcome: "allocated",
    wants: { bts: [{}], modem: [{}] },
    assignment: { bts: [1], modem: [0] },
    cells: [{ bts: 1, band: "GSM-1900", arfcns: [540] }],
    warnings: [],
    exitCode: 0,
  });
  assert.ok(!existsSync(join(conf, "state")));
});

test("plan prints JSON on every kind of refusal", async () => {
  const reserved = "modem:\n- {path: /m0, _hash: abc, _reserved_by: job-7}\n";
  const answers = await Promise.all([
    plan("s:unit@9,GSM-900"),
    plan("s:unit@0,GSM-900+unit@1,GSM-900"),
    plan("nothing"),
    plan("s", { "state/lock": "", "state/reserved_resources.state": reserved }),
  ]);
  assert.deepEqual(
    answers.map(({ outcome, exitCode }) => `${outcome} ${exitCode}`),
    ["unsatisfiable 1", "conflict 1", "invalid 1", "busy 1"],
  );
  assert.deepEqual(answers[0].wants.bts, [{ ipa_unit_id: "9", band: "GSM-900" }]);
  assert.match(answers[3].message, /held by osmo-gsm-tester \(job-7\)/);
});

test("validate reports the problems of all files at once", async () => {
  const conf = folderWith({
    ...LAB,
    "defaults.conf": "msc: {net: {mcc: many}}\n",
    "default-suites.conf": "- s\n- s:gone\n",
    "suites/t/suite.conf": "resource: {}\n",
    "scenarios/bad.conf": "resources:\n\tbts: []\n",
  });
  const { stdout, exitCode } = await gsmlab(["validate", "-c", conf]);
  const places = [...stdout.matchAll(/([\w-]+\.conf:\d+:\d+): error/g)].map(([, place]) => place);
  assert.deepEqual(places.sort(), [
    "bad.conf:2:1",
    "default-suites.conf:2:3",
    "defaults.conf:1:18",
    "suite.conf:1:1",
  ]);
  assert.equal(exitCode, 1);
  assert.equal((await gsmlab(["validate", "-c", folderWith(LAB)])).exitCode, 0);
});

test("further folders come first, also for the embedded lab", async () => {
  const cwd = folderWith({
    "mine/sms/suite.conf": "resources:\n  modem:\n  - times: 3\n",
    "scenes/virtual.conf": "resources:\n  modem:\n  - label: virt9\n",
  });
  const folders = ["--suites-dir", "mine", "--scenarios-dir", "scenes"];
  const { stdout } = await gsmlab(["plan", "sms:virtual", "--virtual", "--json", ...folders], {
    cwd,
  });
  assert.deepEqual(JSON.parse(stdout).assignment, { modem: [9, 0, 1] });
});

test("run checks every suite before it starts one", async () => {
  const cwd = folderWith({ ...LAB, "suites/s/t.ts": "", "list.conf": "- s\n- smss\n" });
  const { stderr, exitCode } = await gsmlab(["run", "-c", ".", "-S", "list.conf"], { cwd });
  assert.match(stderr, /list.conf:2:3: unknown suite "smss".* Known: .*\bs\b/);
  assert.equal(exitCode, 2);
  assert.ok(!existsSync(join(cwd, "gsmlab-runs")));
});

test("the example of a hardware lab is sound, and all its default suites fit", async () => {
  const { stdout } = await gsmlab(["validate", "-c", packagePath("examples/hardware-lab")]);
  assert.match(stdout, /^0 errors, 0 warnings/);
});

test("a suite, or one test of it, runs by its path", async () => {
  const cwd = folderWith({
    "mine/hello/suite.conf": "{}",
    "mine/hello/a.py": "print(1)",
    "mine/hello/b.py": "assert False",
  });
  assert.match((await gsmlab(["run", "mine/hello/"], { cwd })).all, /Failed +1\/2 +hello\n/);
  assert.match((await gsmlab(["run", "mine/hello/a.py"], { cwd })).all, /Passed +1\/1 +hello\n/);
  assert.match((await gsmlab(["run", "mine/helo"], { cwd })).all, /mine\/helo: .* or a suite/);
});

const TWO_SUITES = {
  "one/suite.conf": "{}",
  "one/a.py": "print(1)",
  "one/b.py": "print(1)",
  "one/c.py": "print(1)",
  "sms/suite.conf": "{}",
  "sms/d.py": "assert False",
  "list.conf": "- one\n- sms\n",
};

async function summaryOf(...words) {
  const { stdout } = await gsmlab(["run", ...words], { cwd: folderWith(TWO_SUITES) });
  return stdout.match(/^(Passed|Failed) .*/gm).map((line) => line.replace(/ +/g, " "));
}

test("a test's path selects in its own suite alone, and that runs once", async () => {
  assert.deepEqual(await summaryOf("./one/a.py", "./sms"), ["Passed 1/1 one", "Failed 0/1 sms"]);
  assert.deepEqual(await summaryOf("./one/a.py", "-s", "./one/b.py"), ["Passed 2/2 one"]);
  assert.deepEqual(await summaryOf("./one/a.py", "./one"), ["Passed 3/3 one"]);
});

test("no suite that was asked for is dropped in silence", async () => {
  const cwd = folderWith(TWO_SUITES);
  const idle = await gsmlab(["run", "./one", "./sms", "-t", "a"], { cwd });
  assert.match(idle.stderr, /sms: no test matches "a"/);
  assert.equal(idle.exitCode, 2);
  const hidden = await gsmlab(["run", "./sms", "sms"], { cwd });
  assert.match(hidden.stderr, /suites\/sms and .\/sms have the same name/);
  const list = ["run", "--suites-dir", ".", "-S", "list.conf", "-t", "a", "-l", "err"];
  assert.match((await gsmlab(list, { cwd })).stderr, /^Left out: sms, in which -t/m);
});

test("--conf-path is --conf", async () => {
  const { stdout } = await gsmlab(["plan", "s", "--json", "--conf-path", folderWith(LAB)]);
  assert.equal(JSON.parse(stdout).outcome, "allocated");
});

test("a file in the way of the output is named, and a folder called last_run stays", async () => {
  const files = { "s/suite.conf": "{}", "s/a.py": "print(1)", file: "", "o/last_run/kept": "" };
  const cwd = folderWith(files);
  const [blocked, copied] = await Promise.all(
    ["file", "o"].map((output) => gsmlab(["run", "./s", "-o", output], { cwd })),
  );
  assert.match(blocked.stderr, /^gsmlab: cannot make the folder \S+\/file: a file of that name/);
  assert.equal(copied.exitCode, 0, copied.all);
  assert.match(copied.stderr, /last_run is not a link/);
  assert.ok(existsSync(join(cwd, "o/last_run/kept")));
});

test("run and validate refuse a file that replaces no template, and validate renders the others", async () => {
  const files = { ...LAB, "suites/s/t.ts": "", "templates/osmo-hlr.cfg": "hlr" };
  for (const command of ["run", "validate"]) {
    const { all, failed } = await gsmlab([command, "s", "-c", "."], { cwd: folderWith(files) });
    assert.match(all, /templates\/osmo-hlr.cfg: .*name it osmo-hlr.cfg.njk/);
    assert.ok(failed);
  }
  const conf = folderWith({ ...LAB, "templates/osmo-hlr.cfg.njk": "hlr\n bind {{ adress }}" });
  const { stdout } = await gsmlab(["validate", "-c", conf]);
  assert.match(
    stdout,
    /osmo-hlr.cfg.njk:2: error: unknown variable "adress"; did you mean "address"/,
  );
});

test("a failure's place has the file's name as it is spelled", async () => {
  const name = "s/grüße an alle (2).ts";
  const cwd = folderWith({ "s/suite.conf": "{}", [name]: testFile('throw new Error("x");') });
  const { stdout } = await gsmlab(["run", "./s"], { cwd });
  assert.ok(stdout.includes(`at ${name}:4\n`), stdout);
});

test("cores are refused inside the output folder, also through a link", async () => {
  const cwd = folderWith({ "s/suite.conf": "{}", "s/a.py": "print(1)", "out/.keep": "" });
  symlinkSync("out", join(cwd, "link"));
  for (const cores of ["out", "link/new/cores"]) {
    const { stderr } = await gsmlab(["run", "./s", "-o", "out", "--cores", cores], { cwd });
    assert.match(stderr, /choose a folder outside the output folder/);
  }
});
