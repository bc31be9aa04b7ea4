// `compare.html`: the changes, and each changed test's two message sequences side by side.
import { join } from "node:path";
import { diffArrays } from "diff";
import type { Change } from "./differences/changes.ts";
import type { Runs } from "./differences/differences.ts";
import type { Sample } from "./differences/sample.ts";
import { writePage } from "../../core/pages/standalone.ts";

type Entry = Sample["sequence"][number];

interface Cell extends Entry {
  /** The summaries of the changes that concern it. */
  changes: string[];
}

export interface Compared {
  good: string;
  bad: string;
  changes: readonly Change[];
  accepted: readonly Change[];
  uncompared: readonly { test: string; reason: string }[];
  headline: string;
  noise: readonly string[];
  runs: readonly Runs[];
}

/** Returns its path. */
export function writeComparisonPage(folder: string, compared: Compared): Promise<string> {
  const { changes, runs } = compared;
  const shown = runs.filter(({ test }) => changes.some(({ tests }) => tests.includes(test)));
  const anchors = Object.fromEntries(shown.map(({ test }, index) => [test, `test-${index + 1}`]));
  // All sequences at once would take hundreds of megabytes.
  function* sections(): Generator<[string, object]> {
    for (const [index, { test: name, good, bad }] of shown.entries()) {
      const own = changes.filter((change) => change.tests.includes(name));
      const rows = sideBySide(good[0]?.sequence ?? [], bad[0]?.sequence ?? [], own);
      yield ["compared-test", { ...compared, anchors, test: { name, rows }, isFirst: index === 0 }];
    }
  }
  return writePage(
    join(folder, "compare.html"),
    "comparison",
    { ...compared, anchors },
    sections(),
  );
}

/** Races shift lines too, so only those of a confirmed change are marked. */
function sideBySide(good: Entry[], bad: Entry[], changes: readonly Change[]): (Cell | null)[][] {
  const cell = (entry: Entry, kinds: string[]): Cell => ({
    ...entry,
    changes: changes
      .filter((change) => kinds.includes(change.kind) && concerns(change, entry))
      .map(({ summary }) => summary),
  });
  const comparator = (a: Entry, b: Entry): boolean => a.where === b.where && a.name === b.name;
  return diffArrays(good, bad, { comparator }).flatMap(({ added, removed, value }) =>
    value.map((entry) => {
      const own = cell(entry, added || removed ? ["message", "order", "field"] : ["field"]);
      return [added ? null : own, removed ? null : own];
    }),
  );
}

function concerns(change: Change, { where, name }: Entry): boolean {
  if (!("where" in change) || ![change.where, ...change.alsoOn].includes(where)) return false;
  return (
    [change.message, ...change.alsoIn].includes(name) ||
    (change.kind === "order" && change.then === name)
  );
}
