import { type Command, Option } from "commander";
import { inCluster, integer, waiting, withWaiting } from "../cluster/commands.ts";
import { DEFAULT_HOLD } from "../cluster/flags.ts";
import { withLibrary, withSuites } from "../local/commands.ts";
import type { SubmitOptions } from "./submit.ts";

export function addSubmitCommand(program: Command): void {
  withLibrary(
    withSuites(
      withWaiting(
        inCluster(program, "submit", "run suites as TestRuns, and upload what the cluster lacks"),
      ),
    ),
  )
    .argument(
      "[suite:scenarios|build...]",
      "what to run, and a trial, prefix or build tree to test",
    )
    .option("--name <name>", "the TestRun's name, numbered for several (default: a generated one)")
    .option("--priority <number>", "higher goes first", integer)
    .option("--timeout <time>", "the longest time from the grant to the end, such as 30m")
    .option("--queue-timeout <time>", "the longest wait for hardware")
    .option("--trial <name>", "a build that the cluster has: in its trial volume, or an upload")
    .option("--image <image>", "a runner image from the chart's allow-list")
    .option("--rehearse", "let software play the hardware, in a pod on any node")
    .option("--fast", "skip the waiting, in a pod on any node")
    .option("--virtual", "use the embedded lab, in a pod on any node")
    .addOption(
      new Option(
        "--pause-on-failure [time]",
        "keep the first failed test's network up for gsmlab attach",
      )
        .preset(DEFAULT_HOLD)
        .conflicts(["rehearse", "fast", "virtual"]),
    )
    .action(async (words: string[], options: SubmitOptions) => {
      const { submit } = await import("./submit.ts");
      await waiting("submit", options, (all) => submit(words, all));
    });
}
