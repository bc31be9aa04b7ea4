// Checks what runs with a gprs modem need of this host.
import { execa } from "execa";
import { hasPacketData, isVirtualModem } from "../../core/resources/claims.ts";
import type { Entry } from "../../core/resources/pool.ts";
import { childrenHave } from "../../runner-image/process/capabilities.ts";
import { MODEM_PROGRAMS, TUNNEL_PROGRAMS } from "../../runner-image/tunnel/programs.ts";
import { whyNoTun } from "../../runner-image/tunnel/rights.ts";
import { fault, ok, warning, type Finding } from "./finding.ts";
import { ALLOW_USER_NAMESPACES, checkDaemon, checkTool } from "./host.ts";

const DAEMONS = ["osmo-pcu", "osmo-sgsn", "osmo-ggsn"];
const OPEN_TUN = "modprobe tun, and chmod 666 /dev/net/tun, as udev does";

export async function checkPacketData(entries: readonly Entry[]): Promise<Finding[]> {
  const modems = entries.filter(({ kind, traits }) => kind === "modem" && hasPacketData(traits));
  if (modems.length === 0) return [];
  const hasReal = modems.some(({ traits }) => !isVirtualModem(traits));
  const tools = Object.entries({ ...TUNNEL_PROGRAMS, ...(hasReal && MODEM_PROGRAMS) });
  const problem = whyNoTun();
  return [
    ...(await Promise.all(DAEMONS.map(checkDaemon))),
    ...tools.map(([name, debian]) => checkTool(name, debian)),
    problem ? fault(problem, OPEN_TUN) : ok("/dev/net/tun"),
    // The virtual lab has these rights in its own namespaces.
    ...(hasReal ? [checkNetAdmin(), await checkNamespaces()] : []),
  ];
}

function checkNetAdmin(): Finding {
  if (childrenHave("NET_ADMIN") && childrenHave("NET_RAW"))
    return ok("CAP_NET_ADMIN and CAP_NET_RAW");
  return warning(
    "this user lacks CAP_NET_ADMIN or CAP_NET_RAW, so only TestRuns can have packet data on real modems",
    "run as root, or with both as ambient",
  );
}

async function checkNamespaces(): Promise<Finding> {
  const { failed, stderr } = await execa("unshare", ["--user", "--net", "true"], { reject: false });
  if (!failed) return ok("user namespaces for packet data");
  return fault(`packet data cannot have namespaces of its own: ${stderr}`, ALLOW_USER_NAMESPACES);
}
