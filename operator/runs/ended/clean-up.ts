import { setTimeout as sleep } from "node:timers/promises";
import { attemptName, LABELS } from "../../../core/api/names.ts";
import type { Holder } from "../../../core/ledger/ledger.ts";
import type { ArtifactStore } from "../../artifacts/store.ts";
import type { Context } from "../../context.ts";
import { KINDS, type KubeObject } from "../../kube/kinds.ts";
import { dismantle } from "../../launch/launch.ts";
import type { Work } from "../../work.ts";
import { runOf } from "../attempt.ts";

/** Keeps an ended attempt's deletions out of the way of the next run's pod. */
const DELAY_MS = 500;

/** Deletes the objects of released attempts, also of those that an earlier operator released. */
export class CleanUp {
  readonly #context: Context;
  readonly #work: Work;
  readonly #store: ArtifactStore;
  /** By name, with the holder if this process knew it. */
  readonly #due = new Map<string, Holder | undefined>();
  /** The attempts' service accounts, listed once: a revoked Lease leaves no trace in a cache. */
  #inherited: KubeObject[] | undefined;

  constructor(context: Context, work: Work, store: ArtifactStore) {
    this.#context = context;
    this.#work = work;
    this.#store = store;
  }

  /** `held` names the ledger's holders, and `released` are those that have just left it. */
  remove(held: ReadonlySet<string>, released: readonly Holder[]): void {
    for (const holder of released) this.#due.set(attemptName(holder), holder);
    for (const { metadata } of [
      ...this.#takeInherited(),
      ...this.#context.caches.leases.values(),
    ]) {
      const { name } = metadata;
      if (!held.has(name) && !this.#due.has(name)) this.#due.set(name, undefined);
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
    if (holder) this.#store.close(holder);
    // An upload that was under way may have made a deleted run's folder again.
    if (holder && !runOf(this.#context.caches.runs, holder)) await this.#store.remove(holder.uid);
    this.#due.delete(name);
  }
}
