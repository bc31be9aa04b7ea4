import { isNodeReady, problemOfNode } from "../../../core/cluster/devices.ts";
import type { Report } from "../../../core/cluster/runner-protocol.ts";
import { ANY_NODE, podsOf, type PodPlace } from "../../../core/cluster/attempt-pods.ts";
import type { Holder } from "../../../core/planning/ledger/ledger.ts";
import type { Caches } from "../../context.ts";
import type { Change } from "../../kube/cache.ts";
import type { Lease, Pod } from "../../kube/kinds.ts";
import { isUntracked, runOf, terminatedState, type Attempt } from "../attempt.ts";

interface Memory {
  holder: Holder;
  pod?: Pod;
  leaseTaken?: boolean;
  leaseRenewal?: string;
  leaseSeconds?: number;
  leaseHeardAt: number;
  endedAt?: number;
  permitted?: boolean;
  report?: Report;
  launchRefusal?: string;
  overQuota?: boolean;
  untracked?: boolean;
}

/**
 * What the caches alone do not keep about each holder: a deleted pod's last state, and when a
 * renewal was seen. A restart forgets it all, which only makes the operator wait longer.
 */
export class Observations {
  readonly #caches: Caches;
  readonly #memories = new Map<string, Memory>();

  constructor(caches: Caches) {
    this.#caches = caches;
    caches.pods.onChange(({ object }) => this.#notePod(object));
    caches.leases.onChange((change) => this.#noteLease(change));
  }

  /** Begins to follow a holder, if that has not begun yet. */
  observe(holder: Holder, now: Date): Attempt {
    const [runner, ...others] = podsOf(holder);
    const modemPods = others.map((place) => this.#observePod(holder, place, now));
    return { ...this.#observePod(holder, runner, now), modemPods };
  }

  #observePod(holder: Holder, { name, node: given }: PodPlace, now: Date): Attempt {
    const { runs, pods, leases, nodes } = this.#caches;
    const [pod, lease] = [pods.get(name), leases.get(name)];
    const memory = this.#memories.get(name) ?? {
      holder,
      pod,
      untracked: isUntracked(pod),
      leaseHeardAt: performance.now(),
      ...(lease && leaseFacts(lease)),
    };
    this.#memories.set(name, memory);
    if (terminatedState(memory.pod)) memory.endedAt ??= performance.now();
    const node = given || (memory.pod?.spec?.nodeName ?? ANY_NODE);
    return {
      holder,
      name,
      node,
      modemPods: [],
      run: runOf(runs, holder),
      pod: memory.pod,
      podExists: pod !== undefined,
      endedMs: memory.endedAt === undefined ? 0 : performance.now() - memory.endedAt,
      lease: {
        exists: lease !== undefined,
        taken: memory.leaseTaken,
        seconds: memory.leaseSeconds,
        silentMs: performance.now() - memory.leaseHeardAt,
      },
      nodeLost: node !== ANY_NODE && !isNodeReady(nodes.get(node)),
      nodeProblem: node === ANY_NODE ? undefined : problemOfNode(nodes.get(node)),
      untracked: memory.untracked === true,
      overQuota: memory.overQuota === true,
      permitted: memory.permitted === true || memory.leaseTaken === true,
      report: memory.report,
      launchRefusal: memory.launchRefusal,
      now,
    };
  }

  remember(name: string, facts: Partial<Memory>): void {
    const memory = this.#memories.get(name);
    // A progress report can overtake the verdict.
    const isLate = facts.report && !facts.report.outcome && memory?.report?.outcome;
    if (memory && !isLate) Object.assign(memory, facts);
  }

  /** Returns the holders that it has forgotten. */
  forgetAllBut(held: ReadonlySet<string>): Holder[] {
    const released = [...this.#memories].filter(([name]) => !held.has(name));
    for (const [name] of released) this.#memories.delete(name);
    return released.map(([, { holder }]) => holder);
  }

  #notePod(pod: Pod): void {
    const { name } = pod.metadata;
    if (!isUntracked(pod)) this.remember(name, { pod });
    // A container that was seen to end stays ended, also when the kubelet forgets it.
    else if (!terminatedState(this.#memories.get(name)?.pod))
      this.remember(name, { pod, untracked: true });
  }

  #noteLease(change: Change<Lease>): void {
    const { name } = change.object.metadata;
    const memory = this.#memories.get(name);
    const { leaseTaken, leaseRenewal, leaseSeconds } = leaseFacts(change.object);
    const missedSome = change.type === "gone" && !change.final;
    if (missedSome || leaseRenewal !== memory?.leaseRenewal)
      this.remember(name, { leaseRenewal, leaseHeardAt: performance.now() });
    this.remember(name, {
      leaseSeconds,
      leaseTaken: memory?.leaseTaken || leaseTaken || (missedSome ? undefined : false),
    });
  }
}

function leaseFacts({ spec }: Lease): Pick<Memory, "leaseTaken" | "leaseRenewal" | "leaseSeconds"> {
  return {
    leaseTaken: spec?.renewTime !== undefined,
    leaseRenewal: spec?.renewTime,
    leaseSeconds: spec?.leaseDurationSeconds,
  };
}
