// What a node must allow for packet data. Its lack is the lab's fault.
import { closeSync, existsSync, openSync, readFileSync, statSync } from "node:fs";
import { asError, LabError } from "../host/errors.ts";
import { childrenHave } from "../host/process/capabilities.ts";

const TUN = "/dev/net/tun";
const IPV6_SWITCH = "/proc/sys/net/ipv6/conf/default/disable_ipv6";
const IN_A_POD =
  "In a cluster, a pod gets that only if the chart has runner.packetData: true, " +
  "and the run wants a modem with the feature gprs";

export const ALLOW_USER_NAMESPACES =
  "allow user namespaces: sysctl user.max_user_namespaces must be above 0, " +
  "and on Ubuntu kernel.apparmor_restrict_unprivileged_userns 0";
const OPEN_TUN = `modprobe tun, and chmod 666 ${TUN}, as udev does`;
const ALLOW_TUN =
  "a container may not open it under runc 1.2.0 to 1.2.3, or crun 1.5 to 1.19: " +
  "upgrade that, or name a device plugin's resource in the chart's runner.tunResource";

export interface Lack {
  problem: string;
  remedy: string;
}

/** Says why not, if this user cannot make a tunnel even in a namespace of its own. */
export function whyNoTun(): Lack | undefined {
  try {
    closeSync(openSync(TUN, "r+"));
    if (statSync(TUN).isCharacterDevice()) return undefined;
    return { problem: `${TUN} is not a device`, remedy: OPEN_TUN };
  } catch (error) {
    return explainClosedTun(asError(error));
  }
}

/** The file's mode gives EACCES, and the device cgroup EPERM. */
export function explainClosedTun({ message }: Error): Lack {
  const problem = `Packet data needs ${TUN}, open to this user (${message})`;
  return { problem, remedy: message.startsWith("EPERM") ? ALLOW_TUN : OPEN_TUN };
}

export function requireTunnelRights(): void {
  const lack = whyNoTun();
  if (lack)
    throw new LabError(
      `${lack.problem}. ${existsSync(TUN) ? `To mend it: ${lack.remedy}` : IN_A_POD}`,
    );
  if (childrenHave("NET_ADMIN")) return;
  throw new LabError(
    `Packet data needs CAP_NET_ADMIN: run as root, or with it as ambient. ${IN_A_POD}`,
  );
}

/** Read once, so that all parts of a run agree. */
export const NODE_HAS_IPV6 =
  existsSync(IPV6_SWITCH) && readFileSync(IPV6_SWITCH, "utf8").trim() === "0";
