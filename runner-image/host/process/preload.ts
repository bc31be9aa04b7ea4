import { existsSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import type { TestScope } from "../scope/test-scope.ts";

/** Variables that are lists, each with what separates its items. */
const LISTS: Record<string, string> = { LD_PRELOAD: " ", LD_LIBRARY_PATH: ":", ASAN_OPTIONS: ":" };

/** Later ones override earlier ones, but add to their lists. */
export function mergeEnvironments(
  ...environments: (Record<string, string> | undefined)[]
): Record<string, string> {
  const merged: Record<string, string> = {};
  for (const [name, value] of environments.flatMap((each) => Object.entries(each ?? {}))) {
    const [earlier, separator] = [merged[name], LISTS[name]];
    merged[name] = earlier && separator && earlier !== value ? earlier + separator + value : value;
  }
  return merged;
}

/** What makes a daemon load this library first. It works in a folder of the test's scratch. */
export function preloading(
  { scratch }: TestScope,
  path: string | undefined,
): Record<string, string> {
  if (path === undefined) return {};
  // The loader would split the path there.
  const needsLink = /[ :]/.test(path);
  const link = join(scratch, basename(path));
  if (needsLink && !existsSync(link)) symlinkSync(path, link);
  return {
    LD_PRELOAD: needsLink ? join("..", basename(path)) : path,
    // AddressSanitizer refuses to run behind a preloaded library unless told to.
    ASAN_OPTIONS: "verify_asan_link_order=0",
  };
}
