import type { Command } from "commander";
import { junitOption, withRunning, withSelection } from "../local/commands.ts";
import type { CompareOptions } from "./compare.ts";

export function addCompareCommand(program: Command): void {
  withSelection(withRunning(program.command("compare")))
    .description("run suites on two builds or networks, and list what has changed on the wire")
    .argument(
      "<good>",
      "a trial, prefix or build tree, installed for this machine's daemons, or a network's folder",
    )
    .argument("<bad>", "another")
    .argument("[suite:scenarios...]", "what to run, and with two networks the build for both")
    .option("--accept <file>", "changes that are intended, one a line")
    .option("--noise", "also list what was left out because it varies by itself")
    .option("--json", "print JSON")
    .addOption(junitOption())
    .action(async (good: string, bad: string, words: string[], options: CompareOptions) => {
      const { compare } = await import("./compare.ts");
      const { withJunit } = await import("../junit.ts");
      process.exitCode = await withJunit("compare", options.junit, (addJunit) =>
        compare({ good, bad }, words, { ...options, addJunit }),
      );
    });
}
