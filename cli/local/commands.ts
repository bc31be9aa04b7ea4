// The commands that need no cluster.
import { Command, InvalidArgumentError, Option } from "commander";
import { addAttachCommand } from "../attach/commands.ts";
import type { SessionOptions } from "../attach/submitted-session.ts";
import { DEFAULT_HOLD, withCluster } from "../cluster/flags.ts";
import type { ConfigOptions } from "../configuration.ts";
import type { DoctorOptions } from "../doctor/doctor.ts";
import type { RunOptions } from "./run.ts";

export function addLocalCommands(program: Command): void {
  program.commandsGroup("On this machine:");

  withSelection(withRunning(program.command("run")))
    .description("run suites on the lab at hand, or on the virtual lab")
    .argument(
      "[suite:scenarios|build...]",
      "what to run, and a trial, prefix or build tree to test",
    )
    .option("--failed", "repeat what failed in the last run")
    .addOption(junitOption())
    .option("--pause-on-failure", "keep a failed test's network up, and give a prompt")
    // osmo-gsm-tester's jobs pass these two. Tracebacks are always in the report.
    .addOption(new Option("-T, --traceback").hideHelp())
    .addOption(new Option("-R, --source").hideHelp())
    .action(async (words: string[], options: RunOptions) => {
      process.exitCode = await (await import("./run.ts")).run(words, options);
    });

  addShellCommand(program);
  addAttachCommand(program);

  program
    .command("init")
    .description("write a first suite, and what an editor needs for the types of its tests")
    .argument("[folder]", "the folder of your suites", "suites")
    .action(async (folder: string) => (await import("./init.ts")).init(folder));

  withConfiguration(program.command("plan"))
    .description("show what a run would be granted, or why nothing can be")
    .argument("<suite:scenarios>")
    .option("--json", "print JSON")
    .action(async (spec: string, options: ConfigOptions & { json?: boolean }) => {
      process.exitCode = await (await import("./plan.ts")).plan(spec, options);
    });

  withConfiguration(program.command("validate"))
    .description("report every problem in the configuration")
    .argument("[suite:scenarios...]", "combinations to check besides default-suites.conf")
    .action(async (specs: string[], options: ConfigOptions) => {
      process.exitCode = (await import("./validate.ts")).validate(specs, options);
    });

  withCluster(withConfiguration(program.command("doctor")))
    .description("check that this host or a cluster can run its pool, and say how to mend it")
    .addOption(
      new Option(
        "--cluster",
        "check each node of the cluster's pool, from a runner's pod",
      ).conflicts(["conf", "virtual"]),
    )
    .option("--node <name>", "only the entries that are on this cluster node")
    .action(async (options: DoctorOptions) => {
      process.exitCode = await (await import("../doctor/doctor.ts")).doctor(options);
    });
}

function addShellCommand(program: Command): void {
  const command = withRunning(program.command("shell"))
    .description("start a network, and give a prompt with the test API")
    .argument("[suite:scenarios|build...]", "whose resources to take, and the build to run")
    .addOption(new Option("--submit", "in a cluster, as a TestRun").conflicts(localOnly()))
    .option("--hold <time>", "with --submit: the session's length", DEFAULT_HOLD)
    .option("--queue-timeout <time>", "with --submit: the longest wait for hardware", "1h");
  withCluster(command).action(
    async (
      words: string[],
      options: Omit<RunOptions, "hold"> & SessionOptions & { submit?: true },
    ) => {
      const stray = ["hold", "queueTimeout", "namespace", "context", "kubeconfig"].find(
        (name) => command.getOptionValueSource(name) === "cli",
      );
      if (stray && !options.submit)
        command.error(`error: --${stray.replace("T", "-t")} needs --submit`);
      process.exitCode = options.submit
        ? await (await import("../attach/submitted-session.ts")).submitSession(words, options)
        : await (await import("./shell.ts")).shell(words, options);
    },
  );
}

export function withSelection(command: Command): Command {
  return withSuites(command).option(
    "-j, --jobs <number>",
    "run so many suites side by side",
    positive,
    1,
  );
}

export function withSuites(command: Command): Command {
  return command
    .option("-s, --suite-scenario <suite:scenarios>", "what to run (repeatable)", collect)
    .option("-S, --suites-file <file>", "a YAML list of what to run (repeatable)", collect)
    .option("--all", "run every shipped suite but endurance, each with a scenario that suits it")
    .option("-t, --test <name>", "only tests that contain name, or =name (repeatable)", collect);
}

/** What all commands have that start a network on this machine. */
export function withRunning(command: Command): Command {
  return withConfiguration(command)
    .addOption(
      new Option("-l, --log-level <level>", "how much to print")
        .choices(["dbg", "log", "err"])
        .default("log"),
    )
    .option("-o, --output <folder>", "where run folders go", "gsmlab-runs")
    .option("--rehearse", "let software play the hardware, in a network of its own")
    .addOption(networkOption().conflicts(["conf", "virtual", "rehearse"]))
    .option("--fast", "let the virtual lab's clock go as fast as this machine can follow")
    .option("--wrap <daemon:command>", "run a daemon under a command, as msc:valgrind", collect)
    .option("--env <daemon:name=value>", "set a variable for a daemon, or for all", collect)
    .option("--cores <folder>", "keep the core of a daemon that crashes, with its keys, there");
}

export function networkOption(): Option {
  return new Option(
    "--network <folder>",
    "run the daemons on a network's own files, as /etc/osmocom",
  );
}

/** The options of `withRunning` that a TestRun has nothing for. */
export function localOnly(): string[] {
  const names = withRunning(new Command()).options.map((option) => option.attributeName());
  return names.filter((name) => !["logLevel", "output"].includes(name));
}

export function withConfiguration(command: Command): Command {
  command
    .option("-c, --conf <path>", "a configuration folder or main.conf")
    .addOption(new Option("--conf-path <path>", "osmo-gsm-tester's name for it").hideHelp())
    .on("option:conf-path", (path: string) => command.setOptionValueWithSource("conf", path, "cli"))
    .addOption(new Option("--virtual", "use the embedded lab").conflicts("conf"));
  return withLibrary(command);
}

export function withLibrary(command: Command): Command {
  return command
    .option("--suites-dir <folder>", "look here first for suites (repeatable)", collect)
    .option("--scenarios-dir <folder>", "look here first for scenarios (repeatable)", collect);
}

export function junitOption(): Option {
  return new Option("--junit <file>", "write one JUnit report for the whole command there");
}

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function positive(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a whole number from 1 to 999.");
}
