// Downloads packages of another Debian release, with all that they depend on, through the
// machine's own apt mirror. The machine's own package lists stay as they are.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";

const KEYRINGS = ["debian-archive-keyring.gpg", "debian-archive-removed-keys.gpg"];
export const CACHE = join(
  process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"),
  "gsmlab/releases",
);

async function mirror() {
  if (process.env.GSMLAB_DEBIAN_MIRROR) return process.env.GSMLAB_DEBIAN_MIRROR;
  const format = ["--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"];
  const [uri] = (await execa("apt-get", ["indextargets", ...format], { lines: true })).stdout;
  assert.ok(uri, "apt knows no Debian mirror: run apt-get update, or set GSMLAB_DEBIAN_MIRROR");
  return uri;
}

/** Returns a folder of .deb files. Later calls download only what has changed. */
export async function download(release, packages) {
  const root = join(CACHE, release);
  for (const folder of ["lists/partial", "archives/partial"])
    mkdirSync(join(root, folder), { recursive: true });
  const keys = KEYRINGS.map((name) => `/usr/share/keyrings/${name}`).filter(existsSync);
  writeFileSync(
    join(root, "sources.list"),
    `deb [signed-by=${keys.join()}] ${await mirror()} ${release} main\n`,
  );
  writeFileSync(join(root, "status"), "");
  const options = Object.entries({
    "Dir::Etc::SourceList": join(root, "sources.list"),
    "Dir::Etc::SourceParts": "-",
    "Dir::State::Lists": join(root, "lists"),
    "Dir::State::Status": join(root, "status"),
    "Dir::Cache": root,
    "Acquire::Languages": "none",
    "APT::Update::Error-Mode": "any",
  }).map(([name, value]) => `-o${name}=${value}`);
  const apt = (...args) => execa("apt-get", [...options, "--quiet", "--yes", ...args]);
  await apt("update");
  await apt("autoclean");
  await apt("install", "--download-only", "--no-install-recommends", ...packages);
  return join(root, "archives");
}
