import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { onOurClock } from "../../core/virtual-link/fast-clock.ts";

const KEPT_LINES = 10;

export interface Service {
  /** Resolves with an account of how the process ended. */
  ended: Promise<string>;
  /** Rejects if the process ends before it writes a line that matches. */
  ready: Promise<void>;
  stop(): Promise<void>;
}

export interface ServiceOptions {
  name: string;
  command: string[];
  cwd: string;
  env?: Record<string, string>;
  readyLine: RegExp;
  log(line: string): void;
}

/** Starts a process that dies with this one. Neither of the lab's two has anything to save. */
export function startService(options: ServiceOptions): Service {
  const { name, command, readyLine } = options;
  const child = spawn("setpriv", ["--pdeathsig", "KILL", ...command], {
    cwd: options.cwd,
    stdio: ["ignore", "pipe", "pipe"],
    env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, ...onOurClock(options.env) },
  });
  let lastLines: string[] = [];
  const ended = new Promise<string>((resolve) => {
    child.once("error", (error) => resolve(`${name} did not start: ${error.message}`));
    child.once("close", (status, signal) =>
      resolve([`${name} ended with ${signal ?? `status ${status}`}`, ...lastLines].join("\n")),
    );
  });
  const ready = new Promise<void>((resolve, reject) => {
    void ended.then((account) => reject(new Error(account)));
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on("line", (line) => {
        lastLines = [...lastLines, line].slice(-KEPT_LINES);
        options.log(`${name}: ${line}`);
        if (readyLine.test(line)) resolve();
      });
    }
  });
  return {
    ended,
    ready,
    async stop() {
      child.kill("SIGKILL");
      await ended;
    },
  };
}
