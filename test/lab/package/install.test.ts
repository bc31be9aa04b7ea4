// Installs gsmlab as a user does, outside the checkout, and sends an SMS on Node.js 20 and 24.
import assert from "node:assert/strict";
import { cpSync, existsSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import { longTest } from "../../support/long.ts";
import { suiteOf, testFile } from "../../support/virtual-run.ts";

const OLDEST_NODE = "20.19.0";
const QUIET = ["--prefer-offline", "--no-audit", "--no-fund"];
// npm hands its scripts its own settings, which would point a nested npm back at this checkout.
const own = ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name);
const env = Object.fromEntries(Object.entries(process.env).filter(own));
const run = (cwd, program, ...args) => execa(program, args, { cwd, env, extendEnv: false });

/** On Node.js 20 the first is linked without Node's loader, and the others need that. */
const IMPORTING = suiteOf(
  {
    "lib/count.ts": 'import "node:assert"; export const count = { of: 0 as number };',
    "lib/raise.ts": 'import { count } from "./count.js"; await null; count.of++;',
    "lib/plain.mjs": "export default 7;",
    "usual.ts": `import "./lib/raise.ts"; import { count } from "./lib/count";
      ${testFile("assert.equal(count.of, 1); assert.throws(() => assert.ok(Promise.resolve()));")}`,
    "late.ts": testFile('assert.equal((await import("./lib/count.ts")).count.of, 0);'),
    "plain.ts": `import seven from "./lib/plain.mjs"; ${testFile("assert.equal(seven, 7);")}`,
  },
  {},
);

/** A repository with the working tree as its one commit. */
async function snapshot() {
  const folder = folderWith();
  const { stdout } = await run(packagePath(), "git", "ls-files", "-zco", "--exclude-standard");
  for (const path of stdout.split("\0").filter((each) => each && existsSync(packagePath(each)))) {
    cpSync(packagePath(path), join(folder, path), { verbatimSymlinks: true });
  }
  await run(folder, "git", "init");
  await run(folder, "git", "add", ".");
  await run(folder, "git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Snapshot");
  return folder;
}

async function install(...packages) {
  const project = folderWith({ "package.json": "{}" });
  await run(project, "npm", "install", ...QUIET, ...packages);
  return project;
}

async function sendsAnSmsOnBothNodes(source) {
  const oldest = `node-linux-${process.arch}`;
  const project = await install(source, `${oldest}@${OLDEST_NODE}`);
  for (const node of [join(project, "node_modules", oldest, "bin/node"), process.execPath]) {
    const command = join(project, "node_modules/.bin/gsmlab");
    const { stdout } = await run(
      folderWith(),
      node,
      command,
      "run",
      "sms:virtual",
      "--virtual",
      "-t",
      "=deliver",
    );
    assert.match(stdout, /^Passed +1\/1 +sms:virtual$/m);
    const imports = await run(
      folderWith(IMPORTING),
      node,
      command,
      "run",
      "--virtual",
      "./suites/s",
      "--fast",
    );
    assert.match(imports.stdout, /^Passed +3\/3 /m);
  }
  return project;
}

describe("the package", { concurrency: true }, () => {
  test("works from npm pack, also as a kubectl plugin and for Python tests", async () => {
    const folder = await snapshot();
    symlinkSync(packagePath("node_modules"), join(folder, "node_modules"));
    const { stdout } = await run(folder, "npm", "pack", "--silent");
    const project = await sendsAnSmsOnBothNodes(join(folder, stdout.split("\n").at(-1)));
    const plugin = join(project, "node_modules/.bin/kubectl-gsmlab");
    const python = [
      "py2024",
      "-t",
      "reporting",
      "--suites-dir",
      packagePath("test/lab/python/suites"),
    ];
    await execa(plugin, ["run", "--virtual", ...python], { cwd: folderWith(), input: "yes\n" });

    // What an editor makes of a first suite, of the shipped ones, and of a mistake.
    const suites = folderWith();
    await execa(plugin, ["init", suites]);
    cpSync(packagePath("suites"), suites, { recursive: true, dereference: true });
    writeFileSync(join(suites, "hello/wrong.ts"), testFile("assert.ok(await lab.modme());"));
    const tsc = packagePath("node_modules/.bin/tsc");
    const checked = await execa(tsc, { cwd: suites, reject: false });
    assert.match(checked.stdout, /^hello\/wrong.ts.*'modme' does not exist on type 'Lab'.*$/);
  });

  longTest("works from a git URL", async () => {
    await sendsAnSmsOnBothNodes(`git+file://${await snapshot()}`);
  });
});
