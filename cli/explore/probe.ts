// One thing to try, and the test that tries several.
import { inspect } from "node:util";
import type { SceneSettings } from "../../runner-image/api/index.ts";

export const AREAS = ["consoles", "settings", "disturbances"] as const;
export type Area = (typeof AREAS)[number];

export interface Probe {
  /** A sentence without its full stop. */
  title: string;
  area: Area;
  settings: SceneSettings;
  /** Statements, in which `stage` and `scene` stand for the network. */
  code: () => string[];
  /** The packages that it puts to the test. */
  daemons: readonly string[];
  /** What is wrong in any build afterwards. A console's command may rightly cause both. */
  checks: readonly ("leftovers" | "service")[];
  /** Probes with the same share a test, up to `perTest` of them. */
  group: string;
  perTest: number;
  /** How likely one of its kind is to show a fault, around 1. */
  prior: number;
  /** What it has in common with others. The first tells two causes of one symptom apart. */
  traits: string[];
  /** It is a procedure with nothing in its way. */
  isBasic?: boolean;
  /** Those that it runs. */
  procedures?: readonly string[];
  /** How often each side must run before a difference counts. It is more where messages can race. */
  runs: number;
  /** Variants that do less, the smallest first. */
  smaller?(): Probe[];
  /** The variant with only the command that this text quotes. */
  only?(clue: string): Probe | undefined;
}

/** A race that goes either way passes for a difference once in 30,000 times with `racing`. */
export const RUNS = { steady: 2, timed: 4, racing: 8 };

/** In network time. A test of several probes only looks for suspects, and so waits less. */
const LEFTOVER_MS = { alone: 90_000, several: 30_000 };

/** As source text. */
export function literal(value: unknown): string {
  return typeof value === "string"
    ? JSON.stringify(value)
    : inspect(value, {
        depth: 9,
        breakLength: Infinity,
        compact: true,
        maxArrayLength: null,
        maxStringLength: null,
      });
}

/** Halves of a list, and then the list without each of its items. */
export function shorterLists<T>(items: readonly T[]): T[][] {
  if (items.length < 2) return [];
  const middle = Math.ceil(items.length / 2);
  const others =
    items.length > 2 && items.length <= 4 ? items.map((_, index) => items.toSpliced(index, 1)) : [];
  return [items.slice(0, middle), items.slice(middle), ...others];
}

/** `assertions` are statements for its end. */
export function testSource(probes: readonly Probe[], assertions: readonly string[] = []): string {
  const checks = new Set(probes.flatMap((probe) => probe.checks));
  const body = [
    ...probes.flatMap(({ title, code }) => [
      "",
      `// ${title}.`,
      "await stage.probe(async () => {",
      ...code().map((line) => `  ${line}`),
      "});",
    ]),
    ...(checks.has("leftovers")
      ? [`await stage.checkLeftovers(${LEFTOVER_MS[probes.length > 1 ? "several" : "alone"]});`]
      : []),
    ...(checks.has("service") ? ["await stage.checkService();"] : []),
    ...assertions,
  ];
  const text = body.join("\n");
  const called = text.matchAll(/\b(procedures|meanwhile)\.\w|(?:await|=>) (\w+)\((?:stage|scene)/g);
  const names = new Set([
    "Stage",
    ...Array.from(called, ([, object, name]) => object ?? name ?? ""),
  ]);
  const own = new Set(Array.from(text.matchAll(/\bown(\d+)\./g), ([, number]) => number));
  return [
    ...(assertions.length > 0 ? ['import assert from "node:assert/strict";'] : []),
    'import { test } from "gsmlab";',
    `import { ${[...names].sort().join(", ")} } from "./lib/index.ts";`,
    ...[...own].map((number) => `import * as own${number} from "./lib/own${number}.ts";`),
    "",
    "export default test(async ({ lab }) => {",
    `  const stage = await Stage.open(lab, ${literal(probes[0]?.settings ?? {})});`,
    ...(/\bscene\b/.test(text) ? ["  const { scene } = stage;"] : []),
    ...body.map((line) => line && `  ${line}`),
    "});",
    "",
  ].join("\n");
}
