// Compares two builds of one source:
// `[TIMES=10] [AT_ONCE=2] [BUSY=1] node test/bench/compare.ts [daily] [voice] [quiet]`. The case `memory` compares
// with a build that has many faults.
import { readFileSync } from "node:fs";
import { execa } from "execa";
import { Jobs } from "../../cli/local/jobs.ts";
import { packagePath } from "../../core/package-files.ts";
import { packageWith, trialFor } from "../faults/planting.ts";
import { folderWith } from "../support/files.ts";
import { trialWith } from "../support/trial.ts";
import { keepBusy, runCases, spentOn, timedRun } from "./measuring.ts";

const { TIMES = 10, AT_ONCE = 2, BUSY = 1 } = process.env;
const cwd = folderWith();
// No earlier comparison has a part in these.
process.env.XDG_CACHE_HOME = folderWith();
const builds = [1, 2].map(() => trialFor({ program: "osmo-bsc" }, { planted: false }));

async function findsNothing(...args) {
  const command = [packagePath("dist/cli/main.js"), "compare", "--virtual", ...builds, ...args];
  const { failed, all, durationMs } = await execa(
    process.execPath,
    [...command, "--fast", "-j", "2"],
    { cwd, all: true, reject: false },
  );
  const isQuiet = !failed;
  if (!isQuiet) console.log(all);
  if (!isQuiet) process.exitCode = 1;
  return { isQuiet, seconds: Math.round(durationMs / 1000) };
}

/** By program, a sed script for its configuration. */
const MANY_FAULTS = {
  "osmo-bsc": "s/^( +)cell_identity.*/&\\n\\1radio-link-timeout 20/",
  "osmo-msc": "s/policy closed/policy accept-all/; s/short name .*/short name other/",
  "osmo-hlr": "s/own-msisdn/own-imsi/",
  "osmo-ggsn": "s/^ no shutdown ggsn/ default-apn internet\\n&/",
};

function trialWithAll(planted) {
  const archives = Object.entries(MANY_FAULTS).map(([program, config]) => [
    `${program}.1.tgz`,
    packageWith({ program, config }, { planted }),
  ]);
  return trialWith(Object.fromEntries(archives));
}

await runCases({
  async memory() {
    const words = ["compare", "--virtual", trialWithAll(false), trialWithAll(true), "--all"];
    const command = [packagePath("dist/cli/main.js"), ...words, "--fast", "-j", "2"];
    const running = execa(process.execPath, command, { cwd, reject: false, stderr: "inherit" });
    let peak = 0;
    const watch = setInterval(() => {
      const status = readFileSync(`/proc/${running.pid}/status`, "utf8");
      peak = Math.max(peak, Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? 0) / 1024);
    }, 200);
    running.on("exit", () => clearInterval(watch));
    const verdict = (await running).stdout.split("\n").at(-2);
    return `--all finds ${verdict} within ${Math.round(peak)} MiB; target 512 MiB`;
  },
  async daily() {
    const run = await spentOn(() => timedRun(cwd, "--all", "--fast", "-j", "2"));
    const both = ({ real, processor }) =>
      `${real.toFixed(0)} s (${processor.toFixed(0)} s of a processor)`;
    console.log(`run takes ${both(run)}`);
    let quiet = 0;
    for (const target of [6, 2.5, 2.5]) {
      const spent = await spentOn(() => findsNothing("--all"));
      const ratios = ["real", "processor"].map((kind) => (spent[kind] / run[kind]).toFixed(1));
      console.log(`compare takes ${both(spent)}: ${ratios.join(" and ")} times; target ${target}`);
      quiet += Number(spent.value.isQuiet);
    }
    return `no change ${quiet} times of 3`;
  },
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
