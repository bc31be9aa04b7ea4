// `gsmlab pool` and `gsmlab pool clear`.
import {
  defaultNodeOf,
  readPoolConfigMap,
  type ConfigMapData,
} from "../../core/cluster/config-maps.ts";
import {
  listDevices,
  problemOfNode,
  type Device,
  type NodeState,
} from "../../core/cluster/devices.ts";
import { LEDGER_CONFIG_MAP, LEDGER_KEY, POOL_CONFIG_MAP } from "../../core/cluster/names.ts";
import { clearHealth } from "../../core/planning/ledger/health.ts";
import { emptyLedger, parseLedger, type Ledger } from "../../core/planning/ledger/ledger.ts";
import { UserError } from "../exit.ts";
import { formatTable } from "../table.ts";
import { Kubectl, TEST_RUNS, type ClusterOptions } from "./kubectl.ts";

const MAX_TRIES = 20;

export async function showPool(options: ClusterOptions & { json?: boolean }): Promise<void> {
  const devices = await readDevices(new Kubectl(options));
  if (options.json) return console.log(JSON.stringify(devices, undefined, 2));
  const hasChambers = devices.some(({ chamber }) => chamber !== undefined);
  const ifChambers = (text: string): string[] => (hasChambers ? [text] : []);
  const inOrder = devices.toSorted((a, b) => rankOf(a) - rankOf(b));
  const rows = inOrder.map(({ kind, label, id, nodes, chamber, holder, health, reason }) => [
    kind,
    label,
    id,
    nodes.join(",") || "-",
    ...ifChambers(chamber ?? "-"),
    holder?.held ? `${holder.name}, ${holder.held}` : (holder?.name ?? "-"),
    reason === "" ? health : `${health}: ${reason.replace(/\p{Cc}+/gu, " ")}`,
  ]);
  console.log(
    formatTable([
      ["KIND", "LABEL", "ID", "NODE", ...ifChambers("CHAMBER"), "HOLDER", "HEALTH"],
      ...rows,
    ]).join("\n"),
  );
}

/** What is unhealthy, then what is held, then the rest. Within each, radios come first. */
function rankOf({ health, holder, kind }: Device): number {
  const state = health === "Healthy" ? (holder ? 1 : 2) : 0;
  return 2 * state + (["bts", "modem"].includes(kind) ? 0 : 1);
}

/** Changes the ledger as the operator does, by compare-and-swap, so no grant can be lost. */
export async function clearDevices(
  names: string[],
  options: ClusterOptions & { all?: boolean },
): Promise<void> {
  if (names.length === 0 && !options.all)
    throw new UserError("name a device by label or id, or give --all");
  const kubectl = new Kubectl(options);
  const devices = names.length > 0 ? await readDevices(kubectl) : [];
  const named = names.map((name) => idOf(name, devices));
  for (let tries = 1; ; tries++) {
    const stored = await kubectl.get<ConfigMapData>("configmap", LEDGER_CONFIG_MAP);
    const ledger = ledgerOf(stored);
    const ids = Object.keys(ledger.health).filter((id) => options.all || named.includes(id));
    if (ids.length === 0) return console.log("Nothing to clear");
    try {
      const data = { [LEDGER_KEY]: JSON.stringify(clearHealth(ledger, ids)) };
      await kubectl.run(["replace", "--filename=-"], { ...stored, data });
      return console.log(ids.map((id) => `${id} is cleared`).join("\n"));
    } catch (error) {
      if (tries === MAX_TRIES || !String(error).includes("(Conflict)")) throw error;
    }
  }
}

async function readDevices(kubectl: Kubectl): Promise<Device[]> {
  const [pool, ledger, nodes] = await Promise.all([
    kubectl.find<ConfigMapData>("configmap", POOL_CONFIG_MAP),
    kubectl.find<ConfigMapData>("configmap", LEDGER_CONFIG_MAP),
    // Many users of a namespace may not list nodes. They see no device as offline.
    kubectl.list<NodeState & { metadata: { name: string } }>("nodes").catch(() => undefined),
  ]);
  const lab = readPoolConfigMap(
    pool,
    defaultNodeOf(pool, nodes?.map(({ metadata }) => metadata.name) ?? []),
  );
  const nodeProblem = (name: string): string | undefined =>
    nodes && problemOfNode(nodes.find(({ metadata }) => metadata.name === name));
  const current = ledger ? ledgerOf(ledger) : emptyLedger();
  const holds = await holdsOf(kubectl, current);
  return listDevices(lab.pool.entries, current, nodeProblem, ({ uid }) => holds.get(uid));
}

/** By the run's uid. Whoever may not read TestRuns sees none. */
async function holdsOf(kubectl: Kubectl, { holders }: Ledger): Promise<Map<string, string>> {
  if (holders.length === 0) return new Map();
  const columns = "--output=custom-columns=UID:.metadata.uid,HELD:.status.held";
  const names = holders.map(({ name }) => name);
  const get = ["get", columns, "--no-headers", "--ignore-not-found", "--", TEST_RUNS, ...names];
  const rows = (await kubectl.run(get).catch(() => "")).matchAll(/^(\S+) +(?!<none>)(\S.*)$/gm);
  return new Map([...rows].map(([, uid = "", held = ""]) => [uid, held]));
}

function ledgerOf({ data }: ConfigMapData): Ledger {
  return parseLedger(data?.[LEDGER_KEY] ?? "", LEDGER_CONFIG_MAP);
}

function idOf(name: string, devices: Device[]): string {
  const [id, ...more] = new Set(
    devices.filter((device) => [device.id, device.label].includes(name)).map((device) => device.id),
  );
  if (id === undefined)
    throw new UserError(`the pool has no device with the label or id "${name}"`);
  if (more.length > 0)
    throw new UserError(`"${name}" is the label of ${[id, ...more].join(" and ")}; give an id`);
  return id;
}
