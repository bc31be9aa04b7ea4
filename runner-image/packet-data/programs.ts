import { fileURLToPath } from "node:url";
import { findOnPath } from "../host/builds/programs.ts";
import { LabError } from "../host/errors.ts";
import { takingTheClock } from "../host/process/clock-takers.ts";

/** What packet data runs besides the daemons, each with its Debian package. */
export const TUNNEL_PROGRAMS = {
  python3: "python3",
  ip: "iproute2",
  nsenter: "util-linux",
  ping: "iputils-ping",
  iperf3: "iperf3",
};
/** These are for real modems. */
export const MODEM_PROGRAMS = { busybox: "busybox", nft: "nftables" };

const PACKAGES: Record<string, string> = { ...TUNNEL_PROGRAMS, ...MODEM_PROGRAMS };

/** The path of one of those programs. Any other name stays as it is. */
export function locate(program: string): string {
  if (!Object.hasOwn(PACKAGES, program)) return program;
  const path = findOnPath(program);
  if (!path) throw new LabError(`${program} is missing: install the package ${PACKAGES[program]}`);
  return program === "ping" ? takingTheClock(path) : path;
}

/** The command line for `namespace.py`. */
export function namespaceTool(...args: string[]): string[] {
  const script = fileURLToPath(new URL("namespace.py", import.meta.url));
  return [locate("python3"), "-I", "-S", script, ...args];
}
