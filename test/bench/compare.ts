// Compares two builds of one source:
// `[TIMES=10] [AT_ONCE=2] [BUSY=1] node test/bench/compare.ts [voice] [quiet]`.
import { execa } from "execa";
import { Jobs } from "../../cli/local/jobs.ts";
import { packagePath } from "../../core/package-files.ts";
import { trialFor } from "../faults/planting.ts";
import { folderWith } from "../support/files.ts";
import { keepBusy, runCases } from "./measuring.ts";

const { TIMES = 10, AT_ONCE = 2, BUSY = 1 } = process.env;
const cwd = folderWith();
const builds = [1, 2].map(() => trialFor({ program: "osmo-bsc" }, { planted: false }));

async function findsNothing(...args) {
  const command = [packagePath("dist/cli/main.js"), "compare", "--virtual", ...builds, ...args];
  const { failed, all, durationMs } = await execa(
    process.execPath,
    [...command, "--fast", "-j", "2"],
    { cwd, all: true, reject: false },
  );
  const isQuiet = !failed && !all.includes("has failed on the good build");
  if (!isQuiet) console.log(all);
  if (!isQuiet) process.exitCode = 1;
  return { isQuiet, seconds: Math.round(durationMs / 1000) };
}

await runCases({
  async voice() {
    return `voice:virtual takes ${(await findsNothing("voice:virtual")).seconds} s; target 90 s`;
  },
  async quiet() {
    const rest = keepBusy(Number(BUSY));
    const places = new Jobs(Number(AT_ONCE));
    const round = async () => {
      const free = await places.take();
      const { isQuiet, seconds } = await findsNothing("--all").finally(free);
      console.log(`${isQuiet ? "no change" : "a false alarm"} after ${seconds} s`);
      return isQuiet;
    };
    const rounds = await Promise.all(Array.from({ length: Number(TIMES) }, round)).finally(rest);
    return `--all shows no change ${rounds.filter(Boolean).length} times of ${TIMES}`;
  },
});
