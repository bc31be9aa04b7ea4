import { type Command, Option } from "commander";
import { withCluster } from "../cluster/flags.ts";
import type { AttachOptions } from "./attach.ts";

const VIEWS = ["vty", "log", "capture", "port", "extend", "end"];

export function addAttachCommand(program: Command): void {
  const view = (flags: string, description: string): Option => {
    const option = new Option(flags, description);
    return option.conflicts(VIEWS.filter((name) => name !== option.name()));
  };
  withCluster(program.command("attach"))
    .description("reach the network of a session, or of a run that is held after a failure")
    .argument("[run]", "a TestRun, or one of several runs on this machine")
    .addOption(view("--vty <daemon>", "open a daemon's console, such as msc"))
    .addOption(view("--log <daemon>", "follow a daemon's log"))
    .addOption(view("--capture", "stream the capture to Wireshark, or into a pipe"))
    .addOption(
      view("--port <number>", "join standard input and output to a port of the run").argParser(
        Number,
      ),
    )
    .addOption(view("--extend <time>", "in a cluster: keep the network so much longer"))
    .addOption(view("--end", "take the network down"))
    .option("-o, --output <folder>", "where the prompt's lines are saved", "gsmlab-runs")
    .action(async (name: string | undefined, options: AttachOptions) => {
      process.exitCode = await (await import("./attach.ts")).attach(name, options);
    });
}
