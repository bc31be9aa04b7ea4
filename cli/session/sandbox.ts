import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { RunPlan } from "../../core/run-plan/format.ts";

/** When the first process of a PID namespace ends, the kernel kills all the others. */
const NAMESPACES = ["--net", "--pid", "--fork", "--kill-child"];
/** Not uid 0: tcpdump would try to change to a user that the namespace does not have. */
const UNPRIVILEGED = ["--user", "--map-user=1000", "--map-group=1000", "--keep-caps"];
/** osmo-bts-virtual needs some route for multicast. */
const SET_UP = [
  "sh",
  "-c",
  'PATH="$PATH:/usr/sbin:/sbin"; ip link set lo up && ip route add 224.0.0.0/4 dev lo && exec "$@"',
  "sandbox",
];

/** The run touches no hardware and no other machine, so it can have a network of its own. */
export function isSelfContained({ resources }: RunPlan): boolean {
  const addresses = [...resources.ip_address, ...resources.bts].flatMap(({ addr }) => addr ?? []);
  return (
    resources.bts.every((bts) => bts.type === "osmo-bts-virtual") &&
    resources.modem.every((modem) => modem.virtual) &&
    addresses.every((address) => address.startsWith("127."))
  );
}

/** A command prefix that makes the namespaces, or the reason why this machine allows none. */
export async function findSandbox(): Promise<{ prefix: string[] } | { problem: string }> {
  // Root does without a user namespace if it can: inside one it could not read other users' files.
  const users = process.getuid?.() === 0 ? [[], UNPRIVILEGED] : [UNPRIVILEGED];
  // Many containers forbid a new /proc.
  const candidates = users.flatMap((user) => [[...user, "--mount-proc"], user]);
  let problem = "";
  for (const flags of candidates) {
    const args = [...flags, ...NAMESPACES, ...SET_UP];
    try {
      await promisify(execFile)("unshare", [...args, "true"]);
      return { prefix: ["unshare", ...args] };
    } catch (error) {
      problem = String(error).trim().split("\n").at(-1) ?? "";
    }
  }
  return { problem };
}
