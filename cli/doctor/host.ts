// Checks the host of `gsmlab run`: what a runner needs anywhere, and what only this command does.
import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import { fault, ok, warning, type Finding } from "../../core/cluster/doctor.ts";
import { ConfigError } from "../../core/documents/problems.ts";
import type { Entry } from "../../core/lab/resources/pool.ts";
import {
  entriesInUse,
  inventoryOf,
  type Inventory,
} from "../../core/planning/run-plan/inventory.ts";
import { examine } from "../../runner-image/doctor/examine.ts";
import { checkTools } from "../../runner-image/doctor/programs.ts";
import { asError } from "../../runner-image/host/errors.ts";
import { ALLOW_USER_NAMESPACES } from "../../runner-image/packet-data/rights.ts";
import { buildSctpStandIn } from "../../virtual-lab/preload/build.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { findSandbox } from "../runner-process/sandbox.ts";

const VIRTUAL_LAB = { "dbus-daemon": "dbus-daemon", ofonod: "ofono", ip: "iproute2" };

export interface HostOptions extends ConfigOptions {
  readonly node?: string;
}

export async function examineHost(options: HostOptions): Promise<Finding[]> {
  const { inventory, secretsDir, findings } = readConfiguration(options);
  const site = { inPod: false, secretsDir };
  const isVirtual = inventory.modem.some(({ virtual }) => virtual);
  const checks = [examine(site, inventory), checkSctp(), ...(isVirtual ? [checkNamespaces()] : [])];
  return [
    ...findings,
    ...checkTools(site, { flock: "util-linux", ...(isVirtual && VIRTUAL_LAB) }),
    ...(await Promise.all(checks)).flat(),
  ];
}

function readConfiguration(options: HostOptions): {
  inventory: Inventory;
  secretsDir?: string | undefined;
  findings: Finding[];
} {
  const { node } = options;
  const isHere = ({ traits }: Entry): boolean =>
    !node || [traits.node ?? node].flat().includes(node);
  try {
    const configuration = new Configuration(options);
    const { layout } = configuration;
    const lab = configuration.readLabConfig();
    const inventory = inventoryOf(lab, entriesInUse(lab).filter(isHere));
    const findings = [ok(layout?.resources ?? "the embedded lab's pool")];
    if (layout && !node) findings.push(checkStateDir(layout.stateDir));
    return { inventory, secretsDir: node ? undefined : layout?.secretsDir, findings };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const [first = ""] = error.message.split("\n");
    const findings = [fault(first, "gsmlab validate lists every problem")];
    return { inventory: { ip_address: [], bts: [], modem: [] }, findings };
  }
}

function checkStateDir(stateDir: string): Finding {
  let existing = stateDir;
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    accessSync(existing, constants.W_OK);
    return ok(`state_dir ${stateDir}`);
  } catch {
    return fault(`${existing} is not writable`, `make ${stateDir} writable, or change state_dir`);
  }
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
      `${remedy}, or apt-get install gcc libc6-dev`,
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
