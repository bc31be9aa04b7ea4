import type { Command } from "commander";

export function addTrialCommands(program: Command): void {
  program
    .command("trial")
    .description("make a trial of a build")
    .command("create")
    .description("pack a build's programs with their libraries, and check that each starts")
    .argument("<trial>", "the folder to make, such as trials/build-812")
    .argument(
      "<source...>",
      "an install prefix, a build tree, a .deb file, or a folder of .deb files",
    )
    .option("--only <packages>", "only these, such as osmo-msc,osmo-hlr", (list) => list.split(","))
    .action(async (trial: string, sources: string[], options: { only?: string[] }) => {
      await (await import("./create.ts")).createTrial(trial, sources, options);
    });
}
