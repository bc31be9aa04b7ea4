// What a node must allow for packet data. Its lack is the lab's fault.
import { closeSync, existsSync, openSync, readFileSync, statSync } from "node:fs";
import { asError, LabError } from "../errors.ts";
import { childrenHave } from "../process/capabilities.ts";

const TUN = "/dev/net/tun";
const IPV6_SWITCH = "/proc/sys/net/ipv6/conf/default/disable_ipv6";
const IN_A_POD =
  "In a cluster, a pod gets that only if the chart has runner.packetData: true, " +
  "and the run wants a modem with the feature gprs";

/** Says why not, if this user cannot make a tunnel even in a namespace of its own. */
export function whyNoTun(): string | undefined {
  try {
    closeSync(openSync(TUN, "r+"));
    return statSync(TUN).isCharacterDevice() ? undefined : `${TUN} is not a device`;
  } catch (error) {
    return `Packet data needs ${TUN}, open to this user (${asError(error).message})`;
  }
}

export function requireTunnelRights(): void {
  const problem = whyNoTun();
  if (problem) throw new LabError(existsSync(TUN) ? problem : `${problem}. ${IN_A_POD}`);
  if (childrenHave("NET_ADMIN")) return;
  throw new LabError(
    `Packet data needs CAP_NET_ADMIN: run as root, or with it as ambient. ${IN_A_POD}`,
  );
}

/** Read once, so that all parts of a run agree. */
export const NODE_HAS_IPV6 =
  existsSync(IPV6_SWITCH) && readFileSync(IPV6_SWITCH, "utf8").trim() === "0";
