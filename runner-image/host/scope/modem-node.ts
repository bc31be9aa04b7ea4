// Another node that has some of the run's modems.
import type { LabError } from "../errors.ts";

export interface ModemNode {
  /** A bus that has only the run's modems, and no list of them. */
  readonly dbusAddress: string;
  /** Aborts with a LabError when the link is lost. */
  readonly lost: AbortSignal;
  /** Resolves once the node has answered afresh, or is lost. */
  confirm(): Promise<void>;
  /** As ofono's GetModems would. */
  modems(): Promise<[path: string, properties: Record<string, unknown>][]>;
  /** Brings the packets of an active context to a UDP port on this node. */
  packets(context: string): Promise<{ port: number; likeness: string[]; close: () => void }>;
}

export type ModemNodes = ReadonlyMap<string, ModemNode>;

/** A link that has fallen silent looks at first like a fault of the build, or of a modem. */
export async function lostLink(nodes: ModemNodes = new Map()): Promise<LabError | undefined> {
  await Promise.all([...nodes.values()].map((node) => node.confirm()));
  return [...nodes.values()].find(({ lost }) => lost.aborted)?.lost.reason;
}
