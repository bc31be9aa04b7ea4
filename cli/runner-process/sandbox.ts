import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { formatSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { foreignAddresses, realDevices } from "../../core/planning/run-plan/reach.ts";
import { OWN_NETWORK_VARIABLE } from "../../runner-image/host/scope/own-network.ts";
import { ALLOW_USER_NAMESPACES } from "../../runner-image/packet-data/rights.ts";
import { UserError } from "../exit.ts";

/** When the first process of a PID namespace ends, the kernel kills all the others. */
const NAMESPACES = ["--net", "--pid", "--fork", "--kill-child"];
/** Not uid 0: tcpdump would try to change to a user that the namespace does not have. */
const UNPRIVILEGED = ["--user", "--map-user=1000", "--map-group=1000", "--keep-caps"];
/** Its first argument lists addresses to add. osmo-bts-virtual needs some route for multicast. */
const SET_UP = `set -e
PATH="$PATH:/usr/sbin:/sbin"
ip link set lo up
ip route add 224.0.0.0/4 dev lo
for address in $1; do ip address add "$address/32" dev lo; done
shift
export ${OWN_NETWORK_VARIABLE}=1
exec "$@"`;

const REMEDY = `To mend that, ${ALLOW_USER_NAMESPACES}`;

export type Sandbox = { prefix: string[] } | { problem: string };

/** A plan that touches hardware or another machine runs as it is. A rehearsal never does. */
export async function sandboxFor(plan: RunPlan): Promise<Sandbox> {
  const foreign = foreignAddresses(plan);
  const isSelfContained = foreign.length === 0 && realDevices(plan).length === 0;
  return plan.rehearsal || isSelfContained ? findSandbox(foreign) : { prefix: [] };
}

/** The fast clock can be had only where it reaches everything that the run talks to. */
export function whyNotFast(plan: RunPlan, sandbox?: Sandbox): string | undefined {
  const refusal = `${formatSuiteSpec({ ...plan.suite, suite: plan.suite.name })} cannot run with --fast`;
  if (sandbox && "problem" in sandbox) {
    return `${refusal}: it would share the virtual lab with other runs, because this machine allows no namespaces (${sandbox.problem}). ${REMEDY}`;
  }
  if (plan.rehearsal) return undefined;
  const [devices, [address]] = [realDevices(plan), foreignAddresses(plan)];
  const remedy = "Add --rehearse or --virtual.";
  if (devices.length > 0)
    return `${refusal}: real devices keep real time (${devices.join(", ")}). ${remedy}`;
  return (
    address &&
    `${refusal}: with the address ${address} it runs on this machine's own network, where the virtual lab is shared. ${remedy}`
  );
}

/** Outside a namespace, a rehearsal would send to the lab's real addresses. */
export function requireSandbox(sandbox: Sandbox): void {
  if ("prefix" in sandbox) return;
  throw new UserError(
    `a rehearsal needs a network namespace of its own, and this machine allows none: ${sandbox.problem}. ${REMEDY}`,
  );
}

/**
 * A command prefix that makes the namespaces, with these addresses on their loopback interface, or
 * the reason why this machine allows none.
 */
export async function findSandbox(addresses: string[] = []): Promise<Sandbox> {
  // Root does without a user namespace if it can: inside one it could not read other users' files.
  const users = process.getuid?.() === 0 ? [[], UNPRIVILEGED] : [UNPRIVILEGED];
  // Many containers forbid a new /proc.
  const candidates = users.flatMap((user) => [[...user, "--mount-proc"], user]);
  let problem = "";
  for (const flags of candidates) {
    const args = [...flags, ...NAMESPACES, "sh", "-c", SET_UP, "sandbox", addresses.join(" ")];
    try {
      await promisify(execFile)("unshare", [...args, "true"]);
      return { prefix: ["unshare", ...args] };
    } catch (error) {
      problem = String(error).trim().split("\n").at(-1) ?? "";
    }
  }
  return { problem };
}
