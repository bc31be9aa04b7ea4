// The supervisor of child processes, which cannot outlive this one even if it gets SIGKILL.
// oxlint-disable-next-line no-restricted-imports
import { type ChildProcess, spawn } from "node:child_process";
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import { CAPABILITIES_VARIABLE } from "../cluster/names.ts";
import { onOurClock } from "../virtual-link/fast-clock.ts";
import { nextPulse } from "../waiting/pulse.ts";
import { whileIdle } from "./idleness.ts";

/** Holds the latest list of process groups, and kills them when its input ends. */
const REAPER = 'while read -r line; do groups=$line; done; [ -z "$groups" ] || kill -KILL $groups';
/** A process outside the group may hold the output pipes open. */
const DRAIN_MS = 500;
const HURRY_MS = 50;
const WAKE_MS = 30;
/** The image's entry point has taken up what this names. */
const WITHHELD = process.env[CAPABILITIES_VARIABLE]?.includes("net_admin")
  ? ["--inh-caps=-net_admin", "--ambient-caps=-net_admin"]
  : [];

export interface ProcessOptions {
  command: string[];
  cwd: string;
  env?: Record<string, string> | undefined;
  /** Gives the process a socket as descriptor 3. */
  channel?: boolean;
  /** It keeps the pod's CAP_NET_ADMIN, which all others lose. */
  netAdmin?: boolean | undefined;
  onLine(line: string, stream: "stdout" | "stderr"): void;
}

export interface Ending {
  status: number | undefined;
  signal: string | undefined;
  /** Completes "The process …". */
  account: string;
}

export interface Hurry {
  /** A signal that cuts short its wait after SIGTERM. */
  hurryWith?: NodeJS.Signals | undefined;
  /** Gives it input after SIGTERM. Until it has some, it sleeps on to its next timer. */
  wake?(): void;
}

export interface OwnedProcess {
  pid: number | undefined;
  channel: Socket | undefined;
  /** Resolves once the process has ended and its output has been read. */
  ended: Promise<Ending>;
  /** Sends SIGTERM, and SIGKILL after the grace period. */
  stop(graceMs: number, hurry?: Hurry): Promise<void>;
}

const groups = new Set<number>();
let reaper: Socket | undefined;

/** The process sees none of this one's environment but PATH, HOME, TZ and the locale. */
export function startProcess(options: ProcessOptions): OwnedProcess {
  const { PATH, HOME, TZ, LANG } = process.env;
  // The parent-death signal is immediate, but misses grandchildren and is cleared when a program
  // changes its privileges, as tcpdump does. The reaper covers those.
  const flags = ["--pdeathsig", "KILL", ...(options.netAdmin ? [] : WITHHELD)];
  try {
    const child = spawn("setpriv", [...flags, ...options.command], {
      cwd: options.cwd,
      env: { PATH, HOME, TZ, LANG, ...onOurClock(options.env) },
      stdio: ["ignore", "pipe", "pipe", options.channel ? "pipe" : "ignore"],
      detached: true,
    });
    return supervise(child, options);
  } catch (error) {
    // Node.js throws for some reasons, and has an event for others.
    const ended = Promise.resolve(notStarted(error));
    return { pid: undefined, channel: undefined, ended, stop: () => Promise.resolve() };
  }
}

function supervise(child: ChildProcess, options: ProcessOptions): OwnedProcess {
  const ended = new Promise<Ending>((resolve) => {
    child.on("error", (error) => resolve(notStarted(error)));
    child.on("close", (status, signal) =>
      resolve({
        status: status ?? undefined,
        signal: signal ?? undefined,
        account: signal ? `was killed by ${signal}` : `exited with status ${status}`,
      }),
    );
  });
  const { pid } = child;
  if (pid !== undefined) tellReaper(groups.add(pid));
  for (const stream of child.stdio) stream?.on("error", () => undefined);
  for (const stream of ["stdout", "stderr"] as const) {
    const input = child[stream];
    const lines = input && createInterface({ input, crlfDelay: Infinity });
    lines?.on("line", (line) => options.onLine(line, stream));
  }
  const exited = new AbortController();
  child.once("exit", () => {
    signalGroup(pid, "SIGKILL");
    if (pid !== undefined && groups.delete(pid)) tellReaper(groups);
    exited.abort();
    setTimeout(() => child.stdio.forEach((stream) => stream?.destroy()), DRAIN_MS).unref();
  });
  const channel: unknown = child.stdio.at(3);
  return {
    pid,
    channel: channel instanceof Socket ? channel : undefined,
    ended,
    async stop(graceMs, hurry = {}) {
      const { hurryWith } = hurry;
      if (graceMs > 0 && pid !== undefined && groups.has(pid)) {
        await whileIdle(pid, () => signalGroup(pid, "SIGTERM"));
        const urging = hurryWith && setInterval(() => signalGroup(pid, hurryWith), HURRY_MS);
        const waking = setTimeout(() => hurry.wake?.(), WAKE_MS);
        await nextPulse([], { timeoutMs: graceMs, signal: exited.signal });
        clearInterval(urging);
        clearTimeout(waking);
      }
      signalGroup(pid, "SIGKILL");
      await ended;
    },
  };
}

function notStarted(error: unknown): Ending {
  return { status: undefined, signal: undefined, account: `did not start (${String(error)})` };
}

function signalGroup(pid: number | undefined, signal: NodeJS.Signals): void {
  try {
    if (pid !== undefined && groups.has(pid)) process.kill(-pid, signal);
  } catch {
    // The group is empty.
  }
}

function tellReaper(living: Set<number>): void {
  if (!reaper) {
    const child = spawn("sh", ["-c", REAPER], {
      stdio: ["pipe", "ignore", "ignore"],
      detached: true,
    });
    child.on("error", () => undefined).unref();
    if (child.stdin instanceof Socket) reaper = child.stdin.on("error", () => undefined).unref();
  }
  reaper?.write(`${Array.from(living, (pid) => -pid).join(" ")}\n`);
}
