// Without a capture the checks after a test cannot run, and so no test can pass.
import { fault, ok, type Finding } from "../../core/cluster/doctor.ts";
import { isVirtualBts } from "../../core/lab/resources/claims.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";
import { findOnPath } from "../host/builds/programs.ts";
import { runCommand } from "../host/process/command.ts";
import { install, type Site } from "./site.ts";

const TIMEOUT_MS = 10_000;

export async function checkCapture(site: Site, inventory: Inventory): Promise<Finding[]> {
  const tcpdump = findOnPath("tcpdump");
  if (!tcpdump) return [fault("tcpdump is missing", install(site, "tcpdump"))];
  if (!site.inPod && isSelfContained(inventory)) return [ok("tcpdump")];
  // It opens the interface to list its link types, and records nothing.
  const command = [tcpdump, "-p", "-i", "lo", "-L"];
  const { status, output } = await runCommand({ command, cwd: "/", timeoutMs: TIMEOUT_MS });
  if (status === 0) return [ok("tcpdump")];
  const remedy = site.inPod
    ? "let the namespace's pods have the capability NET_RAW"
    : "run as root, or with CAP_NET_RAW as an ambient capability";
  return [fault(`tcpdump cannot capture: ${output.replace(/\s+/g, " ")}`, remedy)];
}

/** Such a pool's runs have a network namespace of their own, and all rights in it. */
function isSelfContained({ ip_address, bts, modem }: Inventory): boolean {
  return (
    ip_address.every(({ addr }) => addr.startsWith("127.")) &&
    bts.every(isVirtualBts) &&
    modem.every(({ virtual }) => virtual)
  );
}
