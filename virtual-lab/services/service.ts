import { startProcess } from "../../core/process/owned-process.ts";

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

/** Neither of the lab's two services has anything to save when it stops. */
export function startService(options: ServiceOptions): Service {
  const { name, readyLine } = options;
  let lastLines: string[] = [];
  let onReady: () => void;
  const child = startProcess({
    ...options,
    env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, ...options.env },
    onLine(line) {
      lastLines = [...lastLines, line].slice(-KEPT_LINES);
      options.log(`${name}: ${line}`);
      if (readyLine.test(line)) onReady();
    },
  });
  const ended = child.ended.then(({ account }) => [`${name} ${account}`, ...lastLines].join("\n"));
  const ready = new Promise<void>((resolve, reject) => {
    onReady = resolve;
    void ended.then((account) => reject(new Error(account)));
  });
  return { ended, ready, stop: () => child.stop(0) };
}
