import assert from "node:assert/strict";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { archive, trialWith } from "../../support/trial.ts";
import { run, runToPass, suiteOf, testFile } from "../../support/virtual-run.ts";

const STARTS_AN_STP = {
  files: suiteOf(
    { "t.ts": testFile("await (await lab.stp()).start();") },
    { resources: { ip_address: [{}] } },
  ),
};

/** A prefix whose osmo-stp needs a library of its own, and then becomes the installed one. */
async function prefixWithStp(prefix = "") {
  const cwd = folderWith({
    "own.c": "int own(void) { return 0; }",
    "main.c": `#include <unistd.h>
      int own(void);
      int main(int count, char **words) { return own() + execv("/usr/bin/osmo-stp", words); }`,
  });
  const [bin, lib] = ["bin", "lib"].map((name) => join(cwd, "root", prefix, name));
  for (const folder of [bin, lib]) mkdirSync(folder, { recursive: true });
  const gcc = (...args) => execa("gcc", args, { cwd });
  await gcc("-shared", "-Wl,-soname,libown.so.1", "-o", `${lib}/libown.so.1.0`, "own.c");
  symlinkSync("libown.so.1.0", `${lib}/libown.so.1`);
  await gcc("-o", `${bin}/osmo-stp`, "main.c", `${lib}/libown.so.1`);
  return { cwd, bin, lib };
}

test("a prefix becomes a trial that runs when the prefix is gone", async () => {
  const { cwd } = await prefixWithStp();
  const { all, exitCode } = await gsmlab(["trial", "create", "trials/build-1", "root"], { cwd });
  assert.equal(exitCode, 0, all);
  assert.match(all, /^osmo-stp: osmo-stp \d+\.\d+/);
  rmSync(join(cwd, "root"), { recursive: true });
  assert.deepEqual(readdirSync(join(cwd, "trials/build-1")), [
    "checksums.md5",
    "osmo-stp.build-1.tgz",
  ]);
  const { result } = await runToPass(["s", join(cwd, "trials/build-1")], STARTS_AN_STP);
  assert.match(result.programs[0].path, /trial\/osmo-stp\/bin\/osmo-stp$/);
  assert.match(
    (await gsmlab(["trial", "create", "trials/build-1", "root"], { cwd })).all,
    /exists/,
  );
});

test("a .deb becomes a trial, unless the one with its library is missing", async () => {
  const { cwd, lib } = await prefixWithStp("usr");
  cpSync(lib, join(cwd, "library/usr/lib"), { recursive: true, verbatimSymlinks: true });
  rmSync(lib, { recursive: true });
  for (const name of ["root", "library"]) {
    const control = `Package: ${name}\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n`;
    cpSync(folderWith({ "DEBIAN/control": control }), join(cwd, name), { recursive: true });
    await execa("dpkg-deb", ["--build", name, `${name}.deb`], { cwd });
  }
  const refused = await gsmlab(["trial", "create", "t", "root.deb"], { cwd });
  assert.deepEqual([refused.exitCode, existsSync(join(cwd, "t"))], [2, false]);
  assert.match(refused.all, /osmo-stp cannot load: it needs libown\.so\.1/);
  const { all, exitCode } = await gsmlab(["trial", "create", "t", "root.deb", "library.deb"], {
    cwd,
  });
  assert.equal(exitCode, 0, all);
  await runToPass(["s", join(cwd, "t")], STARTS_AN_STP);
});

test("a source that is none, or a program that crashes, is refused", async () => {
  const cwd = folderWith({
    "empty/notes.txt": "",
    "bad.deb": "x",
    "p/bin/osmo-msc": "#!/bin/sh\nkill -SEGV $$\n",
  });
  for (const [source, message] of Object.entries({
    absent: /absent: cannot be read/,
    empty: /empty: expected a \.deb file/,
    "bad.deb": /bad\.deb: cannot be unpacked/,
    p: /osmo-msc does not start: .*SIGSEGV/,
  })) {
    const { all, exitCode } = await gsmlab(["trial", "create", "t", source], { cwd });
    assert.deepEqual([exitCode, existsSync(join(cwd, "t"))], [2, false]);
    assert.match(all, message);
  }
});

test("a trial whose program cannot load is Errored, with the library's name", async () => {
  const { bin } = await prefixWithStp();
  const content = readFileSync(`${bin}/osmo-stp`);
  const trial = trialWith({ "osmo-stp.1.tgz": archive([{ path: "bin/osmo-stp", content }]) });
  const { result } = await run(["s", trial], STARTS_AN_STP);
  assert.deepEqual([result.outcome, result.faults], ["Errored", []]);
  assert.match(result.message, /osmo-stp cannot run here: it needs libown\.so\.1/);
});
