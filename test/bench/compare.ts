// Compares two builds of one source: `[TIMES=10] node test/bench/compare.ts [voice] [quiet]`.
import { execa } from "execa";
import { packagePath } from "../../core/package-files.ts";
import { trialFor } from "../faults/planting.ts";
import { folderWith } from "../support/files.ts";
import { keepBusy, runCases } from "./measuring.ts";

const TIMES = Number(process.env.TIMES ?? 10);
const cwd = folderWith();
const builds = [1, 2].map(() => trialFor({ program: "osmo-bsc" }, { planted: false }));

async function findsNothing(...args) {
  const command = [packagePath("dist/cli/main.js"), "compare", "--virtual", ...builds, ...args];
  const { failed, all, durationMs } = await execa(
    process.execPath,
    [...command, "--fast", "-j", "2"],
    { cwd, all: true, reject: false },
  );
  if (failed) console.log(all);
  if (failed) process.exitCode = 1;
  return { isQuiet: !failed, seconds: Math.round(durationMs / 1000) };
}

await runCases({
  async voice() {
    return `voice:virtual takes ${(await findsNothing("voice:virtual")).seconds} s; target 90 s`;
  },
  async quiet() {
    const rest = keepBusy(1);
    const rounds = [];
    while (rounds.length < TIMES) rounds.push(await findsNothing("--all"));
    await rest();
    const quiet = rounds.filter(({ isQuiet }) => isQuiet).length;
    return `--all shows no change ${quiet} times of ${TIMES}, in ${rounds.map(({ seconds }) => seconds).join(", ")} s`;
  },
});
