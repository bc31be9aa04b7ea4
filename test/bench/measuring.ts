// What the benchmarks of the command share.
import { readFileSync } from "node:fs";
import { loadavg } from "node:os";
import { execa } from "execa";
import { packagePath } from "../../core/package-files.ts";

/** Runs the built command on the embedded lab. It must pass. */
export async function timedRun(cwd, ...args) {
  const began = Date.now();
  await execa(process.execPath, [packagePath("dist/cli/main.js"), "run", "--virtual", ...args], {
    cwd,
  });
  return { began, seconds: (Date.now() - began) / 1000 };
}

/** With the processor time of the child processes that it has waited for. Load changes that less. */
export async function spentOn(work) {
  const ofChildren = () => {
    const fields = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1).split(" ");
    return (Number(fields[13]) + Number(fields[14])) / 100;
  };
  const [began, before] = [performance.now(), ofChildren()];
  const value = await work();
  return { value, real: (performance.now() - began) / 1000, processor: ofChildren() - before };
}

export async function median(rounds, measure) {
  const samples = [];
  while (samples.length < rounds) samples.push(await measure());
  return samples.sort((a, b) => a - b)[rounds >> 1];
}

/**
 * Starts so many busy loops, and returns the function that ends them. Linux shares the processors
 * out by session, so each has its own. It ends with this process, too.
 */
export function keepBusy(loops) {
  const loop = ["--pdeathsig", "KILL", "sh", "-c", "while :; do :; done"];
  const options = { detached: true, stdio: "ignore", reject: false } as const;
  const running = Array.from({ length: loops }, () => execa("setpriv", loop, options));
  for (const each of running) each.unref();
  return async () => {
    for (const each of running) each.kill();
  };
}

/** Prints what the cases that the command line names, or else all, have to say. */
export async function runCases(cases) {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases)) {
    console.log(`${await cases[name]()} (load ${loadavg()[0].toFixed(1)})`);
  }
}
