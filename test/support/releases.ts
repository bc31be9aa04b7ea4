// The released commits, and what each has left in test/fixtures/.
import assert from "node:assert/strict";
import { execa } from "execa";
import { packagePath } from "../../core/package-files.ts";
import { folderWith } from "./files.ts";

/** Oldest first. */
export const RELEASES = ["850bd59", "60d345c", "d88360b"];

export const fixturePath = (release, ...path) => packagePath("test/fixtures", release, ...path);

/** For the scripts that make fixtures. */
export function releaseInArguments() {
  const [, , release] = process.argv;
  assert.ok(RELEASES.includes(release), `Expected one of ${RELEASES.join(", ")} as the argument`);
  return release;
}

/** Resolves with a folder that has the commit's files. */
export async function sourceOf(release) {
  const source = folderWith();
  await execa("git", ["archive", release], { cwd: packagePath(), encoding: "buffer" })
    .pipe("tar", ["-x", "-C", source])
    .catch((cause) => {
      const message = `This needs the commit ${release}. In a shallow clone: git fetch --unshallow`;
      throw new Error(message, { cause });
    });
  return source;
}
