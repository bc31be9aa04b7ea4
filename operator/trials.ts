import { realpath, stat } from "node:fs/promises";
import { join, relative } from "node:path";

export type ResolvedTrial = { folder: string } | { problem: string };

/** Follows links from `name` to a folder, which must lie inside `root`. No root: no volume. */
export async function resolveTrial(root: string | undefined, name: string): Promise<ResolvedTrial> {
  if (root === undefined) return { problem: "spec.trial needs the chart's trials.volume" };
  const path = await realpath(join(root, name)).catch(() => undefined);
  const folder = path && relative(await realpath(root), path);
  if (!path || !folder || folder.split("/")[0] === "..") {
    return {
      problem: `There is no trial "${name}" inside the trial volume. A link must be relative and stay in it.`,
    };
  }
  return (await stat(path)).isDirectory()
    ? { folder }
    : { problem: `The trial "${name}" is not a folder` };
}
