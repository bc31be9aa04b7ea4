import { randomInt } from "node:crypto";
import { availableParallelism } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { durationMs } from "../../core/waiting/duration.ts";
import { withCluster } from "../cluster/flags.ts";
import { collect, junitOption, networkOption, positive } from "../local/commands.ts";
import type { ExploreOptions } from "./explore.ts";

/** As many as the chart runs at once by default. */
const JOBS_IN_A_CLUSTER = 8;
const LONGEST_MS = 7 * 24 * 3_600_000;

export function addExploreCommand(program: Command): void {
  withCluster(program.command("explore"))
    .description("generate tests on the virtual lab, and find what only this build gets wrong")
    .argument(
      "[build...]",
      "a trial, prefix or build tree; with none, all faults of the installed daemons count",
    )
    .option("--against <good>", "the build to judge by (default: the installed daemons)")
    .option("--for <time>", "how long to begin new tests", time, "10m")
    .option(
      "-j, --jobs <number>",
      "run so many tests side by side (default: one for each processor, or 8 with --submit)",
      positive,
    )
    .addOption(networkOption().conflicts("submit"))
    .option("--seed <number>", "vary what is tried first (default: a new one each time)", seed)
    .option(
      "--procedures <file>",
      "also disturb the procedures that it exports (repeatable)",
      collect,
    )
    .addOption(junitOption())
    .option("-o, --output <folder>", "where run folders go", "gsmlab-runs")
    .option("--wrap <daemon:command>", "run a daemon under a command, as msc:valgrind", collect)
    .option("--env <daemon:name=value>", "set a variable for a daemon, or for all", collect)
    .addOption(
      new Option("--submit", "run the tests in a cluster, as TestRuns").conflicts([
        "network",
        "wrap",
        "env",
      ]),
    )
    .action(
      async (
        builds: string[],
        options: Omit<ExploreOptions, "seed" | "jobs"> & Partial<ExploreOptions>,
      ) => {
        const { explore } = await import("./explore.ts");
        const { withJunit } = await import("../junit.ts");
        const defaults = {
          seed: randomInt(100_000),
          jobs: options.submit ? JOBS_IN_A_CLUSTER : availableParallelism(),
        };
        process.exitCode = await withJunit("explore", options.junit, (addJunit) =>
          explore(builds, { ...defaults, ...options, addJunit }),
        );
      },
    );
}

function time(text: string): string {
  if (/^(\d+[hms])+$/.test(text) && durationMs(text) > 0 && durationMs(text) <= LONGEST_MS)
    return text;
  throw new InvalidArgumentError("Expected a time of up to a week, such as 90s, 10m or 1h30m.");
}

function seed(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a whole number.");
}
