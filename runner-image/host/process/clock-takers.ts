// Programs that do not take the fast clock by themselves.
import { copyFileSync, existsSync, readFileSync, watch } from "node:fs";
import { basename, join } from "node:path";
import { CLOCK_FOLDER } from "../../../core/virtual-link/fast-clock.ts";
import { LabError } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";

/** Ends the test when the keeper finds a program that would keep real time. */
export function refuseOffTheClock(scope: TestScope): void {
  if (CLOCK_FOLDER === undefined) return;
  const file = join(CLOCK_FOLDER, "refusal");
  const look = (): void => {
    const [program] = readFileSync(file, "utf8").split("\n");
    if (!program) return;
    const causes = "it is linked statically, has set-uid or file capabilities, or lost LD_PRELOAD";
    const name = basename(program);
    scope.end(new LabError(`${name} cannot take the fast clock: ${causes}. Run without --fast.`));
  };
  watch(file, { signal: scope.signal }, look);
  look();
}

/**
 * The loader preloads nothing into a program with file capabilities, such as ping or tcpdump. A copy
 * has none, and in a run's own namespaces needs none.
 */
export function takingTheClock(path: string): string {
  if (CLOCK_FOLDER === undefined) return path;
  const copy = join(CLOCK_FOLDER, basename(path));
  if (!existsSync(copy)) copyFileSync(path, copy);
  return copy;
}
