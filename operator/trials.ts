import { readdir, realpath, stat } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { inNaturalOrder } from "../core/builds/bisect/search.ts";
import { isUpload } from "../core/cluster/uploads.ts";
import type { UploadStore } from "./artifacts/uploads.ts";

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

export function resolveUpload(uploads: UploadStore, name: string): ResolvedTrial {
  if (uploads.has(name)) return { folder: name };
  return { problem: `The operator does not have ${name}. Send it again with gsmlab submit` };
}

/** The folders beside two resolved trials whose names lie between theirs. Links are not builds. */
export async function trialsBetween(root: string, good: string, bad: string): Promise<string[]> {
  const parent = dirname(bad);
  if (dirname(good) !== parent || [good, bad].some(isUpload)) return [];
  const entries = await readdir(join(root, parent), { withFileTypes: true }).catch(() => []);
  const folders = entries.filter((entry) => entry.isDirectory() && !entry.name.startsWith("."));
  const all = inNaturalOrder([
    ...new Set([good, bad, ...folders.map(({ name }) => join(parent, name))]),
  ]);
  return all.slice(all.indexOf(good) + 1, all.indexOf(bad));
}
