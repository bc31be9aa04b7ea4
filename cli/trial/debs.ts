// Unpacks .deb files, each into a folder of its own.
import { mkdtemp } from "node:fs/promises";
import { join, resolve } from "node:path";
import { execa } from "execa";
import { refuse } from "../../core/documents/problems.ts";

interface Deb {
  file: string;
  /** The package's name, and its architecture. */
  name: string;
  architecture: string;
  version: string;
}

/** Of several versions of a package it takes the newest, and says so. */
export async function unpackDebs(
  files: readonly string[],
  scratch: string,
  say: (choice: string) => void,
): Promise<{ file: string; root: string }[]> {
  let chosen: Deb[] = [];
  const all: Deb[] = [];
  for (const file of files) {
    const format = "--showformat=${Package} ${Architecture} ${Version}";
    const fields = await dpkgDeb(file, [format, "--show", resolve(file)]);
    const [name = "", architecture = "", version = ""] = fields.split(" ");
    const deb = { file, name, architecture, version };
    const rival = chosen.find((other) => isSamePackage(deb, other));
    all.push(deb);
    if (!rival || (await isNewer(deb, rival)))
      chosen = [...chosen.filter((each) => each !== rival), deb];
  }
  const unpacked = [];
  for (const deb of chosen) {
    const others = all.filter((other) => other !== deb && isSamePackage(deb, other));
    const passedOver = others.map(({ version, file }) => `${version} (${file})`).join(", ");
    if (passedOver) say(`${deb.name}: took ${deb.version} (${deb.file}), not ${passedOver}`);
    const root = await mkdtemp(join(scratch, "deb"));
    await dpkgDeb(deb.file, ["--extract", resolve(deb.file), root]);
    unpacked.push({ file: deb.file, root });
  }
  return unpacked;
}

function isSamePackage(a: Deb, b: Deb): boolean {
  return a.name === b.name && a.architecture === b.architecture;
}

async function isNewer(a: Deb, b: Deb): Promise<boolean> {
  const args = ["--compare-versions", a.version, "gt", b.version];
  return !(await execa("dpkg", args, { reject: false })).failed;
}

async function dpkgDeb(file: string, args: string[]): Promise<string> {
  const { failed, stdout, stderr, code } = await execa("dpkg-deb", args, { reject: false });
  const why = code === "ENOENT" ? "dpkg-deb is not installed" : stderr;
  return failed ? refuse({ file }, `cannot be unpacked: ${why}`) : stdout;
}
