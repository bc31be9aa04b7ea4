// What commands on this machine share with those for a cluster.
import type { Command } from "commander";

export const DEFAULT_HOLD = "30m";

export function withCluster(command: Command): Command {
  return command
    .option("-n, --namespace <name>", "as for kubectl")
    .option("--context <name>", "as for kubectl")
    .option("--kubeconfig <file>", "as for kubectl");
}
