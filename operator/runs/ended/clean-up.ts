import { setTimeout as sleep } from "node:timers/promises";
import { LABELS, runnerNameOf } from "../../../core/cluster/names.ts";
import { podsOf } from "../../../core/cluster/attempt-pods.ts";
import type { Holder } from "../../../core/planning/ledger/ledger.ts";
import type { Context } from "../../context.ts";
import { KINDS, type KubeObject } from "../../kube/kinds.ts";
import { dismantle } from "../../launch/launch.ts";
import type { Work } from "../../work.ts";

/** Keeps an ended attempt's deletions out of the way of the next run's pod. */
const DELAY_MS = 500;

/** Deletes the objects of released attempts, also of those that an earlier operator released. */
export class CleanUp {
  readonly #context: Context;
  readonly #work: Work;
  /** By name, with the holder if this process knew it. */
  readonly #due = new Map<string, Holder | undefined>();
  /** The attempts' service accounts, listed once: a revoked Lease leaves no trace in a cache. */
  #inherited: KubeObject[] | undefined;

  constructor(context: Context, work: Work) {
    this.#context = context;
    this.#work = work;
  }

  /** Objects of that name may still be deleted, so none may be made. */
  isPending(name: string): boolean {
    return [...this.#due.keys()].some((due) => runnerNameOf(due) === name);
  }

  /** `released` are the holders that have just left the ledger. */
  remove(isInUse: (name: string) => boolean, released: readonly Holder[]): void {
    for (const holder of released)
      for (const { name } of podsOf(holder)) this.#due.set(name, holder);
    for (const { metadata } of [
      ...this.#takeInherited(),
      ...this.#context.caches.leases.values(),
    ]) {
      const { name } = metadata;
      if (!isInUse(name) && !this.#due.has(name)) this.#due.set(name, undefined);
    }
    for (const [name, holder] of this.#due)
      this.#work.start(name, () => this.#remove(name, holder));
  }

  #takeInherited(): KubeObject[] {
    if (this.#inherited) return this.#inherited.splice(0);
    this.#work.start("inherit", async () => {
      const query = { labelSelector: LABELS.runUid };
      this.#inherited = (await this.#context.api.list(KINDS.serviceAccount, query)).items;
    });
    return [];
  }

  async #remove(name: string, holder: Holder | undefined): Promise<void> {
    await sleep(DELAY_MS);
    await dismantle(this.#context, name);
    if (holder) this.#context.artifacts.close(holder);
    this.#due.delete(name);
  }
}
