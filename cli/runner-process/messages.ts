// What `executePlan` and its child processes say to each other, as one JSON document a line.
// A child's input stays open after its order; the end of it means "stop", and is also what the
// child sees when its parent is killed.
import { once } from "node:events";
import { createInterface, type Interface } from "node:readline";
import type { RunEvent, RunResult } from "../../core/results/run-result.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import type { RunSettings } from "./settings.ts";

export interface RunnerOrder {
  plan: RunPlan;
  outputDir: string;
  /** A private folder, which the runner deletes. */
  scratch: string;
  settings: RunSettings;
}

/** The answer to a `prompt` is the next line of the child's input. */
export type RunnerMessage =
  | RunEvent
  | { type: "held"; socket: string }
  | { type: "prompt"; question: string }
  | { type: "result"; result: RunResult };
export type Answer = { text: string } | { error: string };
export type LabMessage = { dbusAddress: string } | { error: string };

/** Reads this process's order. The signal aborts when its parent wants it to stop, or has gone. */
export async function receiveOrder(): Promise<{
  order: RunnerOrder;
  stop: AbortSignal;
  prompt: (question: string) => Promise<string>;
  /** What the parent says after the order. */
  lines: Interface;
}> {
  const stop = new AbortController();
  const lines = createInterface({ input: process.stdin }).on("close", () => stop.abort());
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => stop.abort());
  process.stdout.on("error", () => stop.abort());
  const receive = async <T>(): Promise<T> => {
    const [line]: string[] = await once(lines, "line", { signal: stop.signal });
    return JSON.parse(line ?? "");
  };
  const prompt = async (question: string): Promise<string> => {
    const [answer] = await Promise.all([
      receive<Answer>(),
      tellParent({ type: "prompt", question }),
    ]);
    if ("error" in answer) throw new Error(answer.error);
    return answer.text;
  };
  return { order: await receive(), stop: stop.signal, prompt, lines };
}

export function tellParent(message: RunnerMessage | LabMessage): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(`${JSON.stringify(message)}\n`, resolve));
}
