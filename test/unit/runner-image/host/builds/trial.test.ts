import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openTrial } from "../../../../../runner-image/host/builds/trial.ts";
import { folderWith } from "../../../../support/files.ts";
import { archive, md5, trialWith } from "../../../../support/trial.ts";

const open = (path, work = folderWith()) => openTrial(path, work, new AbortController().signal);
const MSC = archive([
  { path: "bin/osmo-msc", content: "binary", mode: 0o4755 },
  { path: "lib/libx.so.1", content: "library" },
  { path: "lib/libx.so", type: "SymbolicLink", linkpath: "libx.so.1" },
]);
const link = (path, linkpath) => ({ path, type: "SymbolicLink", linkpath });

test("unpacks the listed packages of the folder that a link resolves to", async () => {
  const folder = trialWith({ "osmo-msc.build-7.tgz": MSC }, { "srslte.unlisted.tgz": MSC });
  const latest = join(folderWith(), "latest");
  symlinkSync(folder, latest);
  const trial = await open(latest);
  assert.deepEqual([trial.folder, [...trial.packages.keys()]], [folder, ["osmo-msc"]]);
  const msc = trial.packages.get("osmo-msc");
  assert.equal(readFileSync(join(msc, "lib/libx.so"), "utf8"), "library");
  assert.equal(statSync(join(msc, "bin/osmo-msc")).mode & 0o7100, 0o100);
});

test("reports every wrong checksum, missing file and bad line", async () => {
  const list = `${md5("other")}  osmo-msc.1.tgz\n${md5("")}  gone.tgz\nnonsense\n`;
  const folder = folderWith({ "checksums.md5": list, "osmo-msc.1.tgz": MSC });
  const { message } = await open(folder).catch((error) => error);
  assert.match(message, /checksums.md5:1: osmo-msc.1.tgz has the MD5 \w+, expected \w+/);
  assert.match(message, /gone.tgz: cannot be read/);
  assert.match(message, /checksums.md5:3: expected an MD5/);
});

test("refuses two archives of one package, none at all, and a damaged one", async () => {
  const two = trialWith({ "osmo-msc.1.tgz": MSC, "osmo-msc.2.tar.gz": MSC });
  await assert.rejects(open(two), /two archives of osmo-msc/);
  await assert.rejects(open(trialWith({ "notes.txt": "" })), /lists no package/);
  const cut = trialWith({ "osmo-msc.1.tgz": MSC.subarray(0, 60) });
  await assert.rejects(open(cut), /cannot be unpacked/);
});

test("refuses a package's archive that would not be unpacked", async () => {
  const listed = { "osmo-msc.1.tgz": MSC };
  for (const name of ["osmo-bsc.1.tgz", "osmo-msc.2.tgz"])
    await assert.rejects(
      open(trialWith(listed, { [name]: MSC })),
      /tgz: is not listed in checksums/,
    );
  for (const name of ["osmo-bsc-1.13.tgz", "osmo-bsc.1.tar.xz", "osmo-bts-sysmo_1.9_armel.deb"])
    await assert.rejects(open(trialWith({ ...listed, [name]: MSC })), /would not be unpacked/);
  await open(trialWith({ ...listed, "osmo-bts-litecell15.1.tgz": MSC }, { "osmo-bsc.1.md5": "" }));
});

test("no listed name reaches outside the trial", async () => {
  for (const name of ["../osmo-msc.1.tgz", "osmo-msc.link.tgz", "ROOT/osmo-msc.1.tgz"]) {
    const root = folderWith({ "osmo-msc.1.tgz": MSC });
    const folder = folderWith({ "checksums.md5": `${md5(MSC)}  ${name.replace("ROOT", root)}\n` });
    symlinkSync(join(root, "osmo-msc.1.tgz"), join(folder, "osmo-msc.link.tgz"));
    await assert.rejects(open(folder), /lies outside the trial/);
  }
});

const ESCAPES = {
  "a path with ..": () => [{ path: "../planted" }],
  "an absolute path": (work) => [{ path: join(work, "planted") }],
  "a link to the outside": () => [link("bin", ".."), { path: "bin/planted" }],
  "a chain of links": () => [link("here", "."), link("up", "here/.."), { path: "up/planted" }],
  "a hard link": () => [{ path: "bin/x", type: "Link", linkpath: "../../x" }],
  "a device": () => [{ path: "bin/x", type: "CharacterDevice" }],
};

for (const [what, entries] of Object.entries(ESCAPES)) {
  test(`refuses an archive with ${what}`, async () => {
    const work = folderWith();
    const folder = trialWith({ "osmo-msc.1.tgz": archive(entries(work)) });
    await assert.rejects(open(folder, work), { name: "ConfigError" });
    assert.deepEqual(readdirSync(work), ["osmo-msc"]);
  });
}
