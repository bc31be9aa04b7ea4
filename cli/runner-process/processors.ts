// On the fast clock a run's processes take turns, thousands of times a second. Waking one on another
// processor costs more than its turn. So where each processor has a run anyway, a run keeps to one.
import { readFileSync } from "node:fs";
import type { RunSettings } from "./settings.ts";

interface Asking {
  settings?: RunSettings;
  isCrowded?: boolean | undefined;
}

const ANY = { prefix: [], free: (): void => undefined };

/** By processor, how many runs of this command it has. */
let runs: Map<number, number> | undefined;

/** Gives the command prefix that keeps a run on the processor with the fewest. */
export function takeProcessor({ settings, isCrowded }: Asking): { prefix: string[]; free(): void } {
  if (!settings?.fast || !isCrowded) return ANY;
  const counts = (runs ??= new Map(allowedProcessors().map((each) => [each, 0])));
  const [processor] = [...counts].sort(([, a], [, b]) => a - b)[0] ?? [];
  if (processor === undefined) return ANY;
  const add = (more: number): void =>
    void counts.set(processor, (counts.get(processor) ?? 0) + more);
  add(1);
  return { prefix: ["taskset", "--cpu-list", String(processor)], free: () => add(-1) };
}

function allowedProcessors(): number[] {
  const status = readFileSync("/proc/self/status", "utf8");
  const [, list] = /^Cpus_allowed_list:\s*(\S+)/m.exec(status) ?? [];
  return (list?.split(",") ?? []).flatMap((range) => {
    const [first = 0, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}
