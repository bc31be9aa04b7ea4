// Checks what runs with a gprs modem need.
import { daemonsNeededFor } from "../../core/lab/resources/daemons.ts";
import { fault, ok, warning, type Finding } from "../../core/cluster/doctor.ts";
import { CAPABILITIES_VARIABLE } from "../../core/cluster/names.ts";
import { hasPacketData } from "../../core/lab/resources/claims.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";
import { findOnPath } from "../host/builds/programs.ts";
import { childrenHave } from "../host/process/capabilities.ts";
import { runCommand } from "../host/process/command.ts";
import { isReady } from "../packet-data/namespace.ts";
import { MODEM_PROGRAMS, namespaceTool, TUNNEL_PROGRAMS } from "../packet-data/programs.ts";
import { ALLOW_USER_NAMESPACES, whyNoTun } from "../packet-data/rights.ts";
import { checkDaemon, checkTools } from "./programs.ts";
import type { Site } from "./site.ts";

const START_MS = 30_000;

export async function checkPacketData(site: Site, { modem }: Inventory): Promise<Finding[]> {
  const modems = modem.filter(hasPacketData);
  if (modems.length === 0) return [];
  if (site.inPod && !process.env[CAPABILITIES_VARIABLE]?.includes("net_admin")) {
    const text = "modems have the feature gprs, but pods have no rights for packet data";
    return [warning(text, "set the chart's runner.packetData to true")];
  }
  const hasReal = modems.some(({ virtual }) => !virtual);
  const lack = whyNoTun();
  return [
    ...(await Promise.all(daemonsNeededFor("packet data").map((name) => checkDaemon(site, name)))),
    ...checkTools(site, { ...TUNNEL_PROGRAMS, ...(hasReal && MODEM_PROGRAMS) }),
    lack ? fault(lack.problem, lack.remedy) : ok("/dev/net/tun"),
    // On a host, the virtual lab has these rights in its own namespaces.
    ...(hasReal || site.inPod ? [checkNetAdmin(), ...(await checkNamespaces())] : []),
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

/** With the runner's own program: Ubuntu allows the first steps, and forbids a later one. */
async function checkNamespaces(): Promise<Finding[]> {
  if (!["python3", "setpriv"].every(findOnPath)) return [];
  const command = namespaceTool("hold");
  const held = await runCommand({ command, cwd: "/", timeoutMs: START_MS, until: isReady });
  if (held.status === 0) return [ok("namespaces for packet data")];
  const text = `packet data cannot have namespaces of its own: ${held.output}`;
  return [fault(text, ALLOW_USER_NAMESPACES)];
}
