import { existsSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import type { TestScope } from "../scope/test-scope.ts";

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
