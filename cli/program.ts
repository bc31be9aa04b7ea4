// Each command loads its code when it runs, which keeps `--help` quick.
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packagePath } from "../core/package-files.ts";
import { addBisectCommand } from "./bisect/commands.ts";
import { addClusterCommands } from "./cluster/commands.ts";
import { addCompareCommand } from "./compare/commands.ts";
import { EXIT } from "./exit.ts";
import { addExploreCommand } from "./explore/commands.ts";
import { addLocalCommands } from "./local/commands.ts";
import { addSubmitCommand } from "./submit/commands.ts";
import { addTrialCommands } from "./trial/commands.ts";

export function createProgram(): Command {
  const manifest: { version: string } = JSON.parse(
    readFileSync(packagePath("package.json"), "utf8"),
  );

  const program = new Command("gsmlab")
    .description("End-to-end tests of Osmocom GSM networks")
    .version(manifest.version)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.passed : EXIT.couldNotRun));

  addLocalCommands(program);
  addTrialCommands(program);
  addBisectCommand(program);
  addCompareCommand(program);
  addExploreCommand(program);
  program.commandsGroup("In a cluster:");
  addSubmitCommand(program);
  addClusterCommands(program);
  return program;
}
