// Checks the programs and kernel features that runs on this pool need.
import { existsSync } from "node:fs";
import { isVirtualModem } from "../../core/resources/claims.ts";
import { canonicalType } from "../../core/resources/kinds.ts";
import type { Entry } from "../../core/resources/pool.ts";
import { findOnPath, Programs } from "../../runner-image/builds/programs.ts";
import { asError } from "../../runner-image/errors.ts";
import { buildSctpStandIn } from "../../virtual-lab/preload/build.ts";
import { findSandbox } from "../session/sandbox.ts";
import { shellWord } from "../shell-word.ts";
import { fault, ok, warning, type Finding } from "./finding.ts";

/** The Debian package of each program. */
type Packages = Record<string, string>;

const DAEMONS = ["osmo-stp", "osmo-hlr", "osmo-msc", "osmo-mgw", "osmo-bsc"];
const ALWAYS: Packages = { flock: "util-linux", setpriv: "util-linux" };
const VIRTUAL_LAB: Packages = { "dbus-daemon": "dbus-daemon", ofonod: "ofono", ip: "iproute2" };
const BY_BTS_TYPE: Record<string, Packages> = {
  "osmo-bts-virtual": { "osmo-bts-virtual": "osmo-bts" },
  "osmo-bts-trx": { "osmo-bts-trx": "osmo-bts" },
  "osmo-bts-sysmo": { ssh: "openssh-client" },
  "ipa-nanobts": { "abisip-find": "abisip-find", "ipaccess-config": "osmo-bsc-ipaccess-utils" },
};
export const ALLOW_USER_NAMESPACES =
  "allow user namespaces: sysctl user.max_user_namespaces must be above 0, " +
  "and on Ubuntu kernel.apparmor_restrict_unprivileged_userns 0";
const OPTIONAL = { tcpdump: "runs leave no capture", python3: "Python tests cannot run" };

export async function checkHost(entries: readonly Entry[]): Promise<Finding[]> {
  const isVirtual = entries.some(({ kind, traits }) => kind === "modem" && isVirtualModem(traits));
  const types = entries.map(({ traits }) => canonicalType(String(traits.type)));
  const groups = [ALWAYS, isVirtual ? VIRTUAL_LAB : {}, ...types.map((t) => BY_BTS_TYPE[t] ?? {})];
  const tools = [...new Map(groups.flatMap((group) => Object.entries(group)))].map(
    ([name, debian]) => checkTool(name, debian),
  );
  const optional = Object.entries(OPTIONAL).map(([name, loss]) =>
    findOnPath(name) ? ok(name) : warning(`${name} is missing, so ${loss}`, install(name)),
  );
  const kernel = [checkSctp(), ...(isVirtual ? [checkNamespaces()] : [])];
  return [
    ...(await Promise.all(DAEMONS.map(checkDaemon))),
    ...tools,
    ...optional,
    ...(await Promise.all(kernel)),
  ];
}

export function checkTool(name: string, debian: string): Finding {
  return findOnPath(name) ? ok(name) : fault(`${name} is missing`, install(debian));
}

export async function checkDaemon(name: string): Promise<Finding> {
  if (!findOnPath(name))
    return fault(`${name} is missing`, `${install(name)}, or run a trial that has it`);
  const { path, version } = await new Programs().get(name);
  if (version !== "unknown") return ok(`${name} ${version}`);
  return fault(`${path} does not tell its version`, `see what "${shellWord(path)} --version" says`);
}

async function checkSctp(): Promise<Finding> {
  if (existsSync("/proc/net/sctp")) return ok("SCTP");
  const remedy = "modprobe sctp";
  try {
    await buildSctpStandIn();
    return warning("the kernel has no SCTP loaded, so the A interface may use a stand-in", remedy);
  } catch (error) {
    const [problem] = asError(error).message.split("\n");
    return fault(
      `the kernel has no SCTP loaded. ${problem}`,
      `${remedy}, or ${install("gcc libc6-dev")}`,
    );
  }
}

async function checkNamespaces(): Promise<Finding> {
  const sandbox = await findSandbox();
  if ("prefix" in sandbox) return ok("namespaces for the virtual lab");
  return fault(
    `the virtual lab cannot have namespaces of its own: ${sandbox.problem}`,
    `run as root, or ${ALLOW_USER_NAMESPACES}`,
  );
}

function install(packages: string): string {
  return `apt-get install ${packages}`;
}
