// The first release, built from this repository's history, in place of the main release.
import { join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import { helm, MAIN_NAMESPACE, nodes, VALUES } from "./cluster.ts";

export const RELEASED = "850bd59";
export const FIXTURES = packagePath("test/fixtures", RELEASED, "cluster");

/** Builds its images for the local cluster. Resolves with the folder that has its source. */
export async function buildReleased(): Promise<string> {
  const source = folderWith();
  await execa("git", ["archive", RELEASED], { cwd: packagePath(), encoding: "buffer" })
    .pipe("tar", ["-x", "-C", source])
    .catch((cause) => {
      const message = `This needs the commit ${RELEASED}. In a shallow clone: git fetch --unshallow`;
      throw new Error(message, { cause });
    });
  await execa(packagePath("test/cluster/local/build-images"), ["operator", "runner"], {
    env: { SOURCE: source, TAG: RELEASED },
  });
  return source;
}

/** Also puts its CRDs in place. The main release must have been uninstalled. */
export async function installReleased(source: string, ...sets: string[]) {
  const values = [
    `operator.image.tag=${RELEASED},runner.image.tag=${RELEASED}`,
    `virtualLab.enabled=true,virtualLab.node=${(await nodes())[1]}`,
    ...sets,
  ];
  const chart = join(source, "charts/gsmlab");
  const flags = ["--values", VALUES, "--set", values.join(), "--wait"];
  await helm(MAIN_NAMESPACE, "install", "gsmlab", chart, ...flags);
}
