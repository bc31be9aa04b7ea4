import { type Command, Option } from "commander";
import { collect, localOnly, positive, withRunning } from "../local/commands.ts";
import type { BisectOptions } from "./bisect.ts";

/** Of these, a cluster takes no notice of the configuration. */
const WITH_SUBMIT = [
  "fast",
  "rehearse",
  "conf",
  "confPath",
  "virtual",
  "suitesDir",
  "scenariosDir",
];

export function addBisectCommand(program: Command): void {
  withRunning(program.command("bisect"))
    .description("find the build that broke a test")
    .argument("<suite:scenarios>")
    .requiredOption("--trials <folder>", "the folder that has the builds, each a trial")
    .requiredOption("--good <name>", "a build that passes")
    .requiredOption("--bad <name>", "a later one that fails")
    .option("-t, --test <name>", "only tests that contain name, or =name (repeatable)", collect)
    .option("--repeat <number>", "a build is good only if it passes so often", positive, 1)
    .option("--json", "print JSON")
    .addOption(
      new Option("--submit", "test each build as a TestRun").conflicts(
        localOnly().filter((name) => !WITH_SUBMIT.includes(name)),
      ),
    )
    .addOption(
      new Option("--upload", "with --submit: upload the builds that it tests").conflicts(
        "volumePath",
      ),
    )
    .option("--volume-path <path>", "with --submit: where that folder is in the trial volume")
    .option("-n, --namespace <name>", "with --submit: the lab's namespace")
    .option("--context <name>", "with --submit: the kubeconfig's context")
    .option("--kubeconfig <file>", "with --submit: the kubeconfig")
    .action(async (request: string, options: BisectOptions) => {
      process.exitCode = await (await import("./bisect.ts")).bisect(request, options);
    });
}
