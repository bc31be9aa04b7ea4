import { spawn } from "node:child_process";
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { constants } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { modulePath } from "../../core/package-files.ts";
import { readResult } from "../../core/results/read-result.ts";
import type { RunEvent, RunResult } from "../../core/results/run-result.ts";
import { afterglowSeconds } from "../../core/planning/run-plan/bts-needs.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { type Death, salvage } from "../../runner-image/run/salvage.ts";
import { fastClockPrefix } from "../../virtual-lab/fast-clock/launch.ts";
import { UserError } from "../exit.ts";
import { scratchRoot } from "../scratch-root.ts";
import { RUNNER_FLAGS } from "../../core/process/node-flags.ts";
import type { RunnerMessage, RunnerOrder } from "./messages.ts";
import { takeProcessor } from "./processors.ts";
import { askUser } from "./prompt.ts";
import { requireSandbox, type Sandbox, sandboxFor, whyNotFast } from "./sandbox.ts";
import type { RunSettings } from "./settings.ts";
import { takeTrialFolder } from "./unpacked-trials.ts";

/** Longer than any teardown. */
const STOP_MS = 60_000;
const STILL_STOPPING = `The devices are being switched off, for ${STOP_MS / 1000} s at most`;
const KEPT_ERROR_CHARACTERS = 2000;

/** `unshare` passes a signal on by raising it, and older releases say this when they cannot. */
const UNSHARE_ON_SIGKILL = /^unshare: sigprocmask unblock failed.*\n?/m;

type Ending = Omit<Death, "startedAt">;

export interface ExecuteOptions {
  outputDir: string;
  signal: AbortSignal;
  /** After `signal`: kills a runner that has no hardware to switch off. */
  hurry?: AbortSignal | undefined;
  onEvent(event: RunEvent): void;
  settings?: RunSettings;
  /** From a caller that has the namespaces already. */
  sandbox?: Sandbox;
  /** Gives a person the prompt of the hold behind that socket. */
  attend?: ((socket: string) => Promise<void>) | undefined;
  /** Descriptors that stay open until the runner has ended, even if this process is killed. */
  keepOpen?: number[] | undefined;
  /** The caller has as many plans under way as there are processors. */
  isCrowded?: boolean | undefined;
}

/** Runs a plan on this machine, in a child process, with the virtual lab if the plan needs it. */
export async function executePlan(plan: RunPlan, options: ExecuteOptions): Promise<RunResult> {
  const startedAt = new Date();
  const outputDir = resolve(options.outputDir);
  const { settings = {} } = options;
  const sandbox = options.sandbox ?? (await sandboxFor(plan));
  if (plan.rehearsal) requireSandbox(sandbox);
  const clockProblem = settings.fast ? whyNotFast(plan, sandbox) : undefined;
  if (clockProblem) throw new UserError(clockProblem);
  const notes = [...plan.notes];
  if ("problem" in sandbox) notes.push(`The run had no namespaces of its own: ${sandbox.problem}`);
  await mkdir(outputDir, { recursive: true });
  const scratch = await mkdtemp(join(scratchRoot(), "gsmlab-"));
  const unpacked = takeTrialFolder(plan.trial);
  const order = {
    plan: { ...plan, notes },
    outputDir,
    scratch,
    settings: { ...settings, trialFolder: unpacked.folder },
  };
  let ending: RunResult | Ending;
  const processor = takeProcessor(options);
  try {
    const clock = settings.fast ? await fastClockPrefix(join(scratch, "clock")) : [];
    const prefix = "prefix" in sandbox ? [...processor.prefix, ...sandbox.prefix, ...clock] : [];
    ending = await runRunner(prefix, order, options);
  } finally {
    processor.free();
    unpacked.free();
    // The daemons of a killed runner may write there for a moment longer.
    await rm(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
  if ("outcome" in ending) return ending;
  // The devices go back when this returns.
  await sleep(afterglowSeconds(plan.resources.bts) * 1000);
  const folders = { from: outputDir, to: outputDir };
  if (!options.hurry?.aborted) return salvage(order.plan, { ...ending, startedAt }, folders);
  const cancelled = { account: "The run was cancelled", isCancelled: true, startedAt };
  return (await readResult(outputDir)) ?? salvage(order.plan, cancelled, folders);
}

function runRunner(
  prefix: string[],
  order: RunnerOrder,
  options: ExecuteOptions,
): Promise<RunResult | Ending> {
  const [program, ...args] = [
    ...prefix,
    process.execPath,
    ...RUNNER_FLAGS,
    modulePath(import.meta.url, "./runner-main"),
  ];
  // A process group of its own keeps Ctrl-C from the daemons, so that they stop in good order.
  const child = spawn(program, args, {
    stdio: ["pipe", "pipe", "pipe", ...(options.keepOpen ?? [])],
    // Node.js would read those certificates as it starts, and a local runner speaks no TLS.
    env: { ...process.env, TMPDIR: order.scratch, NODE_EXTRA_CA_CERTS: undefined },
    detached: true,
  });
  let result: RunResult | undefined;
  let errors = "";
  let killer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    child.stdin?.end();
    killer ??= setTimeout(() => child.kill("SIGKILL"), STOP_MS).unref();
  };
  const hurry = (): void => {
    if (prefix.length > 0) child.kill("SIGKILL");
    else options.onEvent({ type: "note", message: STILL_STOPPING });
  };
  const answer = async (question: string): Promise<void> => {
    child.stdin?.write(`${JSON.stringify(await askUser(question))}\n`);
  };
  let attending: Promise<void> | undefined;
  // A hold that nobody can end would keep the devices for good.
  const attend = async (socket: string): Promise<void> =>
    options.attend?.(socket).catch((error: Error) => {
      options.onEvent({ type: "note", message: `There is no prompt: ${error.message}` });
      stop();
    });
  child.stdin?.on("error", () => undefined).write(`${JSON.stringify(order)}\n`);
  child.stderr?.on("data", (chunk) => (errors = `${errors}${chunk}`.slice(-KEPT_ERROR_CHARACTERS)));
  if (child.stdout) {
    createInterface({ input: child.stdout }).on("line", (line) => {
      // A runner that is killed may leave half a line.
      const message = parseMessage(line);
      if (message?.type === "result") result = message.result;
      else if (message?.type === "prompt") void answer(message.question);
      else if (message?.type === "held") attending = attend(message.socket);
      else if (message) options.onEvent(message);
    });
  }
  if (options.signal.aborted) stop();
  options.signal.addEventListener("abort", stop);
  options.hurry?.addEventListener("abort", hurry);
  return new Promise((settle) => {
    child.once("error", ({ message }) =>
      settle({ account: `The runner did not start: ${message}` }),
    );
    child.once("close", (status, signal) => {
      clearTimeout(killer);
      options.signal.removeEventListener("abort", stop);
      options.hurry?.removeEventListener("abort", hurry);
      const ending = result ?? describeEnding(status, signal, errors);
      settle(Promise.resolve(attending).then(() => ending));
    });
  });
}

function describeEnding(status: number | null, signal: string | null, errors: string): Ending {
  // The clock's keeper tells of a signal as a shell does.
  const [told] = Object.entries(constants.signals).find(([, n]) => 128 + n === status) ?? [];
  const killedBy = UNSHARE_ON_SIGKILL.test(errors) ? "SIGKILL" : (signal ?? told);
  const whole =
    errors.length < KEPT_ERROR_CHARACTERS ? errors : errors.slice(errors.indexOf("\n") + 1);
  return {
    account: `The runner ${killedBy ? `was killed by ${killedBy}` : `exited with status ${status}`}`,
    lastWords: whole.replace(UNSHARE_ON_SIGKILL, "").trim(),
  };
}

function parseMessage(line: string): RunnerMessage | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
