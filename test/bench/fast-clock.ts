// Times the built command on the fast clock: `node test/bench/fast-clock.ts [sooner] [basic] [all] [latency]`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../support/files.ts";
import { BASIC_RUNS, isOfAll } from "../support/shipped.ts";
import { keepBusy, median, runCases, timedRun } from "./measuring.ts";

const FOUR = ["sms", "voice", "encryption", "recovery"].map((suite) => `${suite}:virtual`);
const cwd = folderWith();
const seconds = async (...args) => (await timedRun(cwd, ...args)).seconds;

async function smsLatency(...flags) {
  await timedRun(cwd, "sms:virtual", "-t", "deliver", ...flags);
  const result = readFileSync(join(cwd, "gsmlab-runs/last_run/sms:virtual/result.json"), "utf8");
  return Number(/"sms_latency_ms": (\d+)/.exec(result)[1]);
}

// The first run builds the clock and fills the caches.
await timedRun(cwd, "ussd:virtual", "--fast");
await runCases({
  async sooner() {
    const [real, fast] = [
      await seconds(...FOUR),
      await median(3, () => seconds(...FOUR, "--fast")),
    ];
    return `four suites take ${real} s in real time and ${fast} s fast: ${(real / fast).toFixed(1)} times; target 7`;
  },
  async basic() {
    const specs = BASIC_RUNS.filter(isOfAll).map((run) => run.join(":"));
    return `the ${specs.length} basic suites take ${await seconds(...specs, "--fast", "-j", "2")} s with -j 2; target 120 s`;
  },
  async all() {
    return `all suites take ${await seconds("--all", "--fast", "-j", "2")} s with -j 2`;
  },
  async latency() {
    const real = await median(3, () => smsLatency());
    const rest = keepBusy(4);
    const fast = await median(5, () => smsLatency("--fast")).finally(rest);
    return `an SMS takes ${real} ms in real time, and ${fast} ms fast beside four busy loops; target within 25%`;
  },
});
