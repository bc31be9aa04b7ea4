import { podsOf } from "../../../core/cluster/attempt-pods.ts";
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
  /** The names of released pods that have ended, and are still there. */
  ended: string[];
}

/** Compares the pods with the names of those that the ledger's holders have. */
export function findStrays({ pods, runs }: Caches, held: ReadonlySet<string>): Strays {
  const [strays, ended]: [Stray[], string[]] = [[], []];
  for (const pod of pods.values()) {
    const holder = held.has(pod.metadata.name) ? undefined : holderOf(pod);
    if (!holder) continue;
    if (isOpen(runOf(runs, holder), holder.attempt))
      return { omitted: pod.metadata.name, strays: [], ended: [] };
    const { node } = podsOf(holder).find(({ name }) => name === pod.metadata.name) ?? holder;
    if (!terminatedState(pod)) strays.push({ node, pod });
    else if (isOver(pod)) ended.push(pod.metadata.name);
  }
  return { strays, ended };
}

/** The phase follows the container's end by a second, in which the next run's pod is made. */
function isOver({ metadata, status }: Pod): boolean {
  return !metadata.deletionTimestamp && ["Succeeded", "Failed"].includes(status?.phase ?? "");
}

export function strayAfterRelease(attempt: Attempt): Stray[] {
  return [attempt, ...attempt.modemPods].flatMap(({ node, pod, podExists }) =>
    pod && podExists && !terminatedState(pod) ? { node, pod } : [],
  );
}
