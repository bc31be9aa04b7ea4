import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Api } from "./api.ts";
import { Cache, versionOf } from "./cache.ts";
import type { Kind, KubeObject } from "./kinds.ts";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;
const RELIST_MS = 10 * 60_000;

export interface InformerOptions {
  api: Api;
  log: Logger;
  /** The server is asked to end each watch after this time. One that outlives it has gone silent. */
  watchSeconds: number;
  /** The API server has gone back to an earlier state, so nothing that was cached can be trusted. */
  onRollback: (evidence: string) => never;
}

/** A cache that keeps itself filled: it lists, watches, and lists again after any trouble. */
export class Informer<T extends KubeObject> extends Cache<T> {
  readonly kind: Kind<T>;
  readonly #selector: Record<string, string>;
  readonly #options: InformerOptions;
  #inSync = false;
  /** The newest version that a list or watch has reached. */
  #reached = 0n;

  constructor(kind: Kind<T>, selector: Record<string, string>, options: InformerOptions) {
    super();
    this.kind = kind;
    this.#selector = selector;
    this.#options = options;
  }

  /** False before the first list, and from a broken watch until the next list. */
  get inSync(): boolean {
    return this.#inSync;
  }

  async relist(): Promise<string> {
    const { api, onRollback } = this.#options;
    // A list is at least as new as all that was known when it was asked for.
    const known = this.#reached;
    const listing = await api.list(this.kind, this.#selector, (item) => {
      const cached = this.get(item.metadata.name);
      const version = cached ? versionOf(cached) : -1n;
      if (versionOf(item) < version && version <= known)
        onRollback(`${this.kind.kind} ${item.metadata.name} is older than it was`);
      return cached && version === versionOf(item) ? cached : this.slim(item);
    });
    if (BigInt(listing.resourceVersion) < known)
      onRollback(`${this.kind.plural} are at version ${listing.resourceVersion}, after ${known}`);
    this.#reach(listing.resourceVersion);
    this.replaceAll(listing);
    return listing.resourceVersion;
  }

  protected override slim(object: T): T {
    // Often half of an object's size, and a write without it leaves it as it is.
    Reflect.deleteProperty(object.metadata, "managedFields");
    return this.kind.slim?.(object) ?? object;
  }

  /**
   * Deletes the object, with `unchanged` only if it is still as cached. Then gives the watch a
   * moment to show that, so that the caller does not delete it again and again.
   */
  async delete(object: T, only?: "unchanged", graceSeconds?: number): Promise<void> {
    const { name, uid, resourceVersion } = object.metadata;
    await this.#options.api.delete(
      this.kind,
      name,
      only ? { resourceVersion } : { uid },
      graceSeconds,
    );
    if (this.get(name) !== object) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        unsubscribe();
        resolve();
      };
      const unsubscribe = this.onChange((change) => change.object.metadata.uid === uid && done());
      setTimeout(done, LONGEST_PAUSE_MS);
    });
  }

  async run(onSync: () => void): Promise<never> {
    for (let pause = FIRST_PAUSE_MS; ;) {
      try {
        let version = await this.relist();
        this.#inSync = true;
        onSync();
        for (const end = performance.now() + RELIST_MS; performance.now() < end;) {
          version = await this.#watchFrom(version);
          pause = FIRST_PAUSE_MS;
          await sleep(FIRST_PAUSE_MS / 10);
        }
      } catch (error) {
        this.#inSync = false;
        this.#options.log.warn({ kind: this.kind.kind, error: String(error) }, "watch broken");
        await sleep(pause);
        pause = Math.min(pause * 2, LONGEST_PAUSE_MS);
      }
    }
  }

  #reach(version: string): void {
    if (BigInt(version) > this.#reached) this.#reached = BigInt(version);
  }

  async #watchFrom(resourceVersion: string): Promise<string> {
    const { api, watchSeconds } = this.#options;
    const query = { ...this.#selector, resourceVersion, timeoutSeconds: String(watchSeconds) };
    const overdue = AbortSignal.timeout(watchSeconds * 1500);
    let version = resourceVersion;
    for await (const { type, object } of api.watch(this.kind, query, overdue)) {
      version = object.metadata.resourceVersion;
      this.#reach(version);
      if (type === "DELETED") this.remove(object, true);
      else if (type !== "BOOKMARK") this.put(object);
    }
    overdue.throwIfAborted();
    return version;
  }
}
