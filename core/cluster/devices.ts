// The pool as people see it: each device with its node, holder and health.
import type { Health, Holder, Ledger } from "../planning/ledger/ledger.ts";
import type { Entry } from "../lab/resources/pool.ts";

export type DeviceHealth =
  "Healthy" | "Suspect" | "Quarantined" | "Disabled" | "Offline" | "Removed";

export interface Device {
  id: string;
  kind: string;
  label: string;
  /** Empty for an ARFCN. */
  nodes: readonly string[];
  chamber?: string;
  /** `held` says for whom and until when, if a person has it. */
  holder:
    | (Pick<Holder, "name" | "uid" | "attempt" | "grantedAt"> & { held?: string | undefined })
    | undefined;
  /** `Suspect` has had lab errors. `Removed` is still held, and no longer in the pool. */
  health: DeviceHealth;
  /** Why it is not healthy. */
  reason: string;
}

export interface NodeState {
  spec?: { unschedulable?: boolean };
  status?: { conditions?: { type: string; status: string }[] };
}

/** The conditions under which Kubernetes keeps new pods off a node that is Ready. */
const NODE_TROUBLES = {
  DiskPressure: "is short of disk space",
  MemoryPressure: "is short of memory",
  PIDPressure: "is short of process ids",
  NetworkUnavailable: "has no pod network",
};

function hasCondition(node: NodeState | undefined, name: string): boolean {
  const conditions = node?.status?.conditions ?? [];
  return conditions.some(({ type, status }) => type === name && status === "True");
}

export function isNodeReady(node: NodeState | undefined): boolean {
  return hasCondition(node, "Ready");
}

/** Why a node can take no run, to follow its name in a sentence. */
export function problemOfNode(node: NodeState | undefined): string | undefined {
  if (!node) return "is not in the cluster";
  if (!isNodeReady(node)) return "is not ready";
  if (node.spec?.unschedulable) return "is cordoned";
  const [name, words] = Object.entries(NODE_TROUBLES).find(([n]) => hasCondition(node, n)) ?? [];
  return name && `${words} (${name})`;
}

export function listDevices(
  entries: readonly Entry[],
  ledger: Ledger,
  nodeProblem: (node: string) => string | undefined,
  heldBy?: (holder: Holder) => string | undefined,
): Device[] {
  const holders = new Map(
    ledger.holders.flatMap((holder) => holder.claims.map((claim) => [claim, holder] as const)),
  );
  const brief = (holder?: Holder): Device["holder"] =>
    holder && {
      name: holder.name,
      uid: holder.uid,
      attempt: holder.attempt,
      grantedAt: holder.grantedAt,
      ...(heldBy?.(holder) && { held: heldBy(holder) }),
    };
  const listed = entries.map((entry): Device => {
    const { id, kind, label, nodes = [], chamber, claims } = entry;
    const holder = claims.map((claim) => holders.get(claim)).find(Boolean);
    return {
      id,
      kind,
      label,
      nodes,
      ...(chamber !== undefined && { chamber }),
      holder: brief(holder),
      ...healthOf(entry, ledger.health[id], nodeProblem),
    };
  });
  const known = new Set(entries.map(({ id }) => id));
  const removed = ledger.holders.flatMap((holder) =>
    holder.devices
      .filter(({ id }) => !known.has(id))
      .map(({ node = holder.node, ...device }): Device => ({
        ...device,
        nodes: [node],
        holder: brief(holder),
        health: "Removed",
        reason: "no longer in the pool",
      })),
  );
  return [...listed, ...removed];
}

function healthOf(
  { disabled, nodes = [] }: Entry,
  record: Health | undefined,
  nodeProblem: (node: string) => string | undefined,
): Pick<Device, "health" | "reason"> {
  const errors = record ? `${record.errors} × lab error, last: ${record.lastError}` : "";
  if (record?.quarantined) return { health: "Quarantined", reason: errors };
  if (disabled !== undefined) return { health: "Disabled", reason: disabled };
  const [first] = nodes;
  if (first !== undefined && nodes.every((node) => nodeProblem(node))) {
    return { health: "Offline", reason: `node ${first} ${nodeProblem(first)}` };
  }
  return { health: record ? "Suspect" : "Healthy", reason: errors };
}
