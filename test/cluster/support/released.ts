// A release, built from this repository's history, in place of the main release.
import { join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { sourceOf } from "../../support/releases.ts";
import { helm, MAIN_NAMESPACE, nodes, VALUES } from "./cluster.ts";

/** Builds its images for the local cluster. Resolves with the folder that has its source. */
export async function buildReleased(release: string): Promise<string> {
  const source = await sourceOf(release);
  await execa(packagePath("test/cluster/local/build-images"), ["operator", "runner"], {
    env: { SOURCE: source, TAG: release },
  });
  return source;
}

/** Also puts its CRDs in place. The main release must have been uninstalled. */
export async function installReleased(release: string, source: string, ...sets: string[]) {
  const values = [
    `operator.image.tag=${release},runner.image.tag=${release}`,
    `virtualLab.enabled=true,virtualLab.node=${(await nodes())[1]}`,
    ...sets,
  ];
  const chart = join(source, "charts/gsmlab");
  const flags = ["--values", VALUES, "--set", values.join(), "--wait"];
  await helm(MAIN_NAMESPACE, "install", "gsmlab", chart, ...flags);
}
