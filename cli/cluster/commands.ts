// The commands that work on a cluster, through kubectl.
import { InvalidArgumentError, Option, type Command } from "commander";
import { withCluster } from "./flags.ts";
import type { ClusterOptions } from "./kubectl.ts";
import type { WaitOptions } from "./submit.ts";

export function addClusterCommands(program: Command): void {
  addRunCommands(program);
  addLabCommands(program);
}

function addRunCommands(program: Command): void {
  withWaiting(inCluster(program, "rerun <run>", "run a TestRun's request again, on the same trial"))
    .option("--name <name>", "the new TestRun's name (default: a generated one)")
    .option("--failed", "only the tests that did not pass")
    .action(async (name: string, options: WaitOptions) => {
      const { rerun } = await import("./submit.ts");
      await waiting("rerun", options, (all) => rerun(name, all));
    });

  inCluster(program, "cancel <run...>", "stop TestRuns").action(
    async (names: string[], options: ClusterOptions) =>
      (await import("./submit.ts")).cancel(names, options),
  );

  inCluster(program, "logs <run>", "print a runner's log")
    .option("-f, --follow", "wait for the run to start, and print until it ends")
    .action(async (name: string, options: ClusterOptions) =>
      (await import("./results.ts")).logs(name, options),
    );

  inCluster(program, "artifacts <run>", "download a run's JUnit report, logs, configs and captures")
    .option("-o, --output <folder>", "where to put them (default: the run's name)")
    .option("--attempt <number>", "an earlier attempt", integer)
    .action(async (name: string, options: ClusterOptions) =>
      (await import("./results.ts")).artifacts(name, options),
    );
}

function addLabCommands(program: Command): void {
  withWaiting(
    inCluster(program, "trigger <schedule>", "start a slot of a TestSchedule now"),
  ).action(async (name: string, options: WaitOptions) => {
    const { trigger } = await import("./trigger.ts");
    await waiting("trigger", options, (all) => trigger(name, all));
  });

  inCluster(program, "pool", "list the devices, those that are unhealthy or held first")
    .option("--json", "print JSON")
    .configureHelp({ showGlobalOptions: true })
    .action(async (options: ClusterOptions) => (await import("./pool.ts")).showPool(options))
    .command("clear [device...]")
    .description("end the quarantine of devices, named by label or id")
    .option("--all", "of every device")
    .action(async (names: string[], _: unknown, command: Command) =>
      (await import("./pool.ts")).clearDevices(names, command.optsWithGlobals()),
    );

  inCluster(program, "ui", "forward the web page to this machine, and print its link")
    .option("-p, --port <number>", "the local port (default: any free one)", integer)
    .action(async (options: ClusterOptions) => (await import("./ui.ts")).ui(options));

  program
    .command("import <folder>")
    .description("print an osmo-gsm-tester configuration as objects for kubectl apply")
    .option("--node <name>", "the node of the entries that name none")
    .action(async (folder: string, options: { node?: string }) =>
      (await import("./import.ts")).importLab(folder, options),
    );
}

export function inCluster(program: Command, usage: string, description: string): Command {
  return withCluster(program.command(usage).description(description));
}

export function withWaiting(command: Command): Command {
  return command
    .option("-w, --wait", "show progress; exit with 0 if passed, 1 if failed, 2 if not run")
    .addOption(
      new Option("--junit <file>", "wait, and write one JUnit report there").implies({
        wait: true,
      }),
    )
    .addOption(
      new Option("-o, --output <folder>", "wait, and download each run's artifacts there").implies({
        wait: true,
      }),
    );
}

export async function waiting<Options extends WaitOptions>(
  command: string,
  options: Options,
  work: (options: Options) => Promise<number>,
): Promise<void> {
  const { withJunit } = await import("../junit.ts");
  process.exitCode = await withJunit(command, options.junit, (addJunit) =>
    work({ ...options, addJunit }),
  );
}

export function integer(text: string): number {
  if (!/^-?\d+$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}
