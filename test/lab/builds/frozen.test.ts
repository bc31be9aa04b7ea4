// Each program here exits with the number that its library gives: 1 as packed, 2 as changed later.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import fc from "fast-check";
import { readElf } from "../../../runner-image/host/builds/elf.ts";
import { openTrial } from "../../../runner-image/host/builds/trial.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { archive, trialWith } from "../../support/trial.ts";

const MAIN = "int outer(void); int main(int count) { return count > 1 ? 0 : outer(); }";

function workshop() {
  const cwd = folderWith();
  const gcc = (input, file, ...args) => {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    return execa("gcc", ["-w", "-fPIC", "-o", file, "-xc", "-", "-xnone", ...args], { cwd, input });
  };
  const mark = (folder, value, flags = ["-Wl,-soname,libmark.so"]) =>
    gcc(`int mark(void) { return ${value}; }`, `${folder}/libmark.so`, "-shared", ...flags);
  /** The program needs libouter, which needs libmark. */
  const build = async (flags, markFlags?) => {
    await mark("p/lib", 1, markFlags);
    const outer = ["-shared", "-Wl,-soname,libouter.so", `${cwd}/p/lib/libmark.so`, flags];
    await gcc("int mark(void); int outer(void) { return mark(); }", "p/lib/libouter.so", ...outer);
    await gcc(MAIN, "p/bin/osmo-hlr", "p/lib/libouter.so", "-Wl,-rpath-link,p/lib", flags);
  };
  const create = (...sources) => gsmlab(["trial", "create", "t", ...sources], { cwd });
  const byHand = (paths) => {
    const entries = Object.entries(paths).map(([path, from]) => ({
      path,
      mode: 0o555,
      content: readFileSync(join(cwd, "p", from)),
    }));
    return trialWith({ "osmo-hlr.1.tgz": archive(entries) });
  };
  const rpath = `-Wl,--disable-new-dtags,-rpath,${cwd}/p/lib`;
  return { cwd, mark, build, create, byHand, rpath, trial: join(cwd, "t") };
}

async function runTrial(trial) {
  const { packages, remarks } = await openTrial(trial, folderWith(), new AbortController().signal);
  const folder = packages.get("osmo-hlr");
  const env = { LD_LIBRARY_PATH: join(folder, "lib") };
  const { exitCode } = await execa(join(folder, "bin/osmo-hlr"), { env, reject: false });
  return { exitCode, remarks };
}

const PROGRAM = { "bin/osmo-hlr": "bin/osmo-hlr", "lib/libouter.so": "lib/libouter.so" };

describe("a trial runs what was packed", { concurrency: 2 }, () => {
  const TIES = {
    "an RPATH": (cwd) => [`-Wl,--disable-new-dtags,-rpath,/usr/lib:${cwd}/p/lib:$ORIGIN/../lib`],
    "a RUNPATH": (cwd) => [`-Wl,--enable-new-dtags,-rpath,${cwd}/p/lib`],
    "a library that is named by its path": () => ["-O1", []],
  };
  for (const [name, tie] of Object.entries(TIES)) {
    test(`in spite of ${name}, whoever has packed it`, async () => {
      const { cwd, mark, build, create, byHand, trial } = workshop();
      await build(...tie(cwd));
      assert.equal((await create("p")).exitCode, 0);
      const packed = byHand({ ...PROGRAM, "lib64/libmark.so": "lib/libmark.so" });
      await mark("p/lib", 2);
      for (const each of [trial, packed])
        assert.deepEqual(await runTrial(each), { exitCode: 1, remarks: [] });
    });
  }

  test("and says which library of the prefix it goes without", async () => {
    const { build, byHand, rpath } = workshop();
    await build(rpath);
    const { exitCode, remarks } = await runTrial(byHand(PROGRAM));
    assert.equal(exitCode, 127);
    assert.match(
      remarks.join(),
      /lib\/libouter.so was linked to \S+p\/lib\/libmark.so, which is not/,
    );
  });

  test("so a script that leads into the prefix is refused", async () => {
    const { cwd, create, byHand } = workshop();
    mkdirSync(join(cwd, "p/bin"), { recursive: true });
    writeFileSync(join(cwd, "p/bin/osmo-hlr"), `#!/bin/sh\nexec "${cwd}/p/libexec/real" "$@"\n`);
    const refusal = /osmo-hlr is a script that uses \S+\/p\/libexec\/real/;
    assert.match((await create("p")).stderr, refusal);
    await assert.rejects(runTrial(byHand({ "bin/osmo-hlr": "bin/osmo-hlr" })), refusal);
  });
});

describe("trial create says what it has chosen", { concurrency: 2 }, () => {
  test("the first source's library, through its link and against the RPATH", async () => {
    const { cwd, mark, build, create, rpath, trial } = workshop();
    await build(rpath);
    await mark("store", 3);
    mkdirSync(join(cwd, "first/lib"), { recursive: true });
    symlinkSync(join(cwd, "store/libmark.so"), join(cwd, "first/lib/libmark.so"));
    const { stdout } = await create("first", "p");
    assert.match(
      stdout,
      /^note: libmark.so: took first\/lib\/libmark.so, not p\/lib\/libmark.so$/m,
    );
    assert.equal((await runTrial(trial)).exitCode, 3);
  });

  test("the newest version of a .deb", async () => {
    const { cwd, mark, build, create, trial } = workshop();
    await build("-O1");
    rmSync(join(cwd, "p/lib/libmark.so"));
    mkdirSync(join(cwd, "debs"));
    for (const [version, value] of Object.entries({ "1.9": 4, "1.10": 5, "1.10~rc1": 6 })) {
      const control = `Package: mark\nVersion: ${version}\nArchitecture: all\nMaintainer: none\nDescription: none\n`;
      await mark("deb/usr/lib", value);
      mkdirSync(join(cwd, "deb/DEBIAN"), { recursive: true });
      writeFileSync(join(cwd, "deb/DEBIAN/control"), control);
      await execa("dpkg-deb", ["--build", "deb", "debs"], { cwd });
    }
    assert.match((await create("p", "debs")).stdout, /^note: mark: took 1.10 .*, not .*1\.9 /m);
    assert.equal((await runTrial(trial)).exitCode, 5);
  });
});

test("no damage to an ELF file makes its reader throw", () => {
  const [whole, path] = [readFileSync("/usr/bin/true"), join(folderWith(), "damaged")];
  const changes = fc.array(fc.tuple(fc.integer({ min: 4, max: 800 }), fc.nat(255)));
  const property = fc.property(changes, fc.nat(2 * whole.length), (bytes, length) => {
    const damaged = Buffer.from(whole.subarray(0, length));
    for (const [at, value] of bytes) damaged[at] = value;
    writeFileSync(path, damaged);
    assert.doesNotThrow(() => readElf(path));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  assert.match(readElf("/usr/bin/true").interpreter, /^\/lib.*\/ld/);
});
