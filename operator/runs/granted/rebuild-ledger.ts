import { resumeAbove } from "../../../core/planning/ledger/counters.ts";
import {
  isHolder,
  rebuildLedger,
  type Holder,
  type Ledger,
} from "../../../core/planning/ledger/ledger.ts";
import type { Context } from "../../context.ts";
import type { Pod } from "../../kube/kinds.ts";
import { holderOf, isOpen, runOf, terminatedState } from "../attempt.ts";
import type { Reading } from "../../ledger-store.ts";

/** Writes a new ledger from the pods' own records, and what this process still remembers. */
export async function rebuild(context: Context, reading: Reading, problem: string): Promise<void> {
  const { caches, ledger: store, record } = context;
  await caches.pods.relist();
  const pods = caches.pods.values();
  // A stopped pod still holds until its verdict is in the status.
  const matters = (pod: Pod, holder: Holder): boolean =>
    !terminatedState(pod) || isOpen(runOf(caches.runs, holder), holder.attempt);
  const ledger = rebuildFrom(store.lastGood, pods, matters);
  const isFirst =
    !reading.stored &&
    !store.hasBeenRead &&
    pods.length === 0 &&
    !caches.runs.values().some(({ status }) => status.pod);
  await store.write(reading, ledger);
  if (isFirst) return;
  const message = `${problem}. It was rebuilt with ${ledger.holders.length} holders; device health was lost.`;
  record(store.subject, { type: "Warning", reason: "LedgerRebuilt", message });
}

function rebuildFrom(
  remembered: Ledger,
  pods: Pod[],
  matters: (pod: Pod, holder: Holder) => boolean,
): Ledger {
  const active = [...remembered.holders];
  let counters = remembered.counters;
  for (const pod of pods) {
    const holder = holderOf(pod);
    if (!holder) continue;
    counters = resumeAbove(counters, holder.counters);
    if (matters(pod, holder) && !active.some((other) => isHolder(other, holder)))
      active.push(holder);
  }
  return { ...rebuildLedger(active), counters };
}
