// The process in which the prompt's JavaScript runs. Whatever that does, the command stays awake.
import { Socket } from "node:net";
import { inspect, types } from "node:util";
import { Worker } from "node:worker_threads";
import type { Introduction } from "../../../core/cluster/attach.ts";
import { modulePath } from "../../../core/package-files.ts";
import { CHANNEL_DESCRIPTOR } from "../../../runner-image/test-process/rpc/protocol.ts";
import { enforceConsoleAssert } from "../../../runner-image/test-process/typescript/assertions.ts";
import { RunnerClient } from "../../../runner-image/test-process/typescript/client.ts";
import {
  finishPendingWork,
  watchTimers,
} from "../../../runner-image/test-process/typescript/pending-work.ts";
import { describeThrown } from "../../../runner-image/test-process/typescript/thrown.ts";
import { Evaluator } from "./evaluator.ts";
import { provideGlobals, writeWithoutStreams } from "./globals.ts";
import { ON_INTERRUPT, type Order, type Outcome, type Said } from "./messages.ts";

const INTERRUPTED = "Interrupted";

const runner = new Socket({ fd: CHANNEL_DESCRIPTOR }).on("error", () => undefined);
/** The calls of a loop that never yields must not reach the runner. */
const unsent: string[] = [];
const client = new RunnerClient(runner, (line) => {
  unsent.push(line);
  setImmediate(() => unsent.length > 0 && runner.write(unsent.splice(0).join("")));
});
let cancelCalls = client.cancellerOfLaterCalls();
let turn = 0;

new Worker(modulePath(import.meta.url, "./watchdog")).unref();
Reflect.set(globalThis, Symbol.for(ON_INTERRUPT), interrupt);
// It is meant for a program that an input has started and waits for.
process.on("SIGINT", () => undefined);
process.on("uncaughtException", complain).on("unhandledRejection", complain);
client.onNotice = (text) => say({ type: "notice", text });
enforceConsoleAssert(complain);
writeWithoutStreams();
watchTimers();
provideGlobals();

const { names, reason, scenarios, startingPoint, networkFolder } = await client.connect<
  Introduction & { names: Record<string, unknown> }
>();
// A paused test may have had no network or phone.
const evaluator = new Evaluator({ network: undefined, alice: undefined, bob: undefined, ...names });
process.on("message", ({ id, order }: { id: number; order: Order }) => {
  void carryOut(order)
    .catch((error: unknown) => ({ error: describe(error) }))
    .then((outcome) => say({ type: "done", id, outcome }));
});
say({
  type: "greeted",
  greeting: { reason, scenarios, startingPoint, networkFolder, names: Object.keys(names) },
});

async function carryOut(order: Order): Promise<Outcome> {
  switch (order.type) {
    case "evaluate":
      return evaluate(order.code, order.showsValue);
    case "complete":
      return { completion: await evaluator.complete(order.line) };
    case "reach": {
      const [vty] = await evaluator.evaluate(`network?.[${JSON.stringify(order.daemon)}]?.vty`);
      return { isReached: vty !== undefined };
    }
    case "interrupt":
      interrupt();
      return {};
    case "finish":
      client.abandonCalls();
      await finishPendingWork();
      client.requireAnswersRead();
      return {};
  }
}

/** A promise is awaited, so that `alice.msisdn()` gives a number. */
async function evaluate(code: string, showsValue: boolean): Promise<Outcome> {
  const own = ++turn;
  cancelCalls = client.cancellerOfLaterCalls();
  const [result] = await evaluator.evaluate(code);
  if (!showsValue) return {};
  const wasAwaited = types.isPromise(result);
  const value: unknown = wasAwaited ? await result : result;
  if (own !== turn) return {};
  evaluator.remember(value);
  if (value !== undefined) console.log(inspect(value, { colors: process.stdout.isTTY }));
  return { wasAwaited };
}

function interrupt(): void {
  turn++;
  unsent.length = 0;
  cancelCalls(INTERRUPTED);
}

function complain(error: unknown): void {
  if (describeThrown(error)[0] !== INTERRUPTED) say({ type: "complaint", text: describe(error) });
}

function describe(error: unknown): string {
  const [name, message] = describeThrown(error);
  return error instanceof Error ? `${name}: ${message}` : `Thrown: ${message}`;
}

function say(message: Said): void {
  process.send?.(message, () => undefined);
}
