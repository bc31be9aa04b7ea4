// What a short run leaves to `scripts/test long`. It shows as skipped.
import { spawnSync } from "node:child_process";
import { test } from "node:test";

export const IS_LONG = Boolean(process.env.EVERY_TEST);

export const skipAsLong = (name) => void test(name, { skip: "scripts/test long runs it" });

export const longTest = IS_LONG ? test : skipAsLong;

/** Another for each commit, and the first in a tree without history. */
function turn() {
  const { stdout } = spawnSync("git", ["rev-parse", "--short=8", "HEAD"], {
    cwd: import.meta.dirname,
  });
  return Number.parseInt(String(stdout), 16) || 0;
}

/** Of cases that differ only in their values: all, or else so many, from where this commit's turn is. */
export function sample(count, cases) {
  if (IS_LONG) return cases;
  const start = turn() % cases.length;
  const inTurn = [...cases.slice(start), ...cases.slice(0, start)];
  for (const each of inTurn.slice(count))
    skipAsLong(`the case ${JSON.stringify(each).slice(0, 80)}`);
  return inTurn.slice(0, count);
}
