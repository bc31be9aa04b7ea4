import type { Caches } from "../../context.ts";
import type { Pod } from "../../kube/kinds.ts";
import { holderOf, isOpen, runOf, terminatedState, type Attempt } from "../attempt.ts";

/** A pod released by time alone, as on a lost node. Its node gets no run until it is gone. */
export interface Stray {
  node: string;
  pod: Pod;
}

interface Strays {
  /** A pod that should be in the ledger, which must then have been tampered with. */
  omitted?: string;
  strays: Stray[];
}

/** Compares the runner pods with the names of the ledger's holders. */
export function findStrays({ pods, runs }: Caches, held: ReadonlySet<string>): Strays {
  const strays = [];
  for (const pod of pods.values()) {
    const holder = held.has(pod.metadata.name) ? undefined : holderOf(pod);
    if (!holder) continue;
    if (isOpen(runOf(runs, holder), holder.attempt))
      return { omitted: pod.metadata.name, strays: [] };
    if (!terminatedState(pod)) strays.push({ node: holder.node, pod });
  }
  return { strays };
}

export function strayAfterRelease({ holder, pod, podExists }: Attempt): Stray[] {
  return pod && podExists && !terminatedState(pod) ? [{ node: holder.node, pod }] : [];
}
