import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Api } from "./api.ts";
import { Cache } from "./cache.ts";
import type { Kind, KubeObject } from "./kinds.ts";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;
const RELIST_MS = 10 * 60_000;

export interface InformerOptions {
  api: Api;
  log: Logger;
  /** The server is asked to end each watch after this time. One that outlives it has gone silent. */
  watchSeconds: number;
}

/** A cache that keeps itself filled: it lists, watches, and lists again after any trouble. */
export class Informer<T extends KubeObject> extends Cache<T> {
  readonly kind: Kind<T>;
  readonly #selector: Record<string, string>;
  readonly #options: InformerOptions;
  #inSync = false;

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
    const listing = await this.#options.api.list(this.kind, this.#selector);
    this.replaceAll(listing);
    return listing.resourceVersion;
  }

  /**
   * Deletes the object, with `unchanged` only if it is still as cached. Then gives the watch a
   * moment to show that, so that the caller does not delete it again and again.
   */
  async delete(object: T, only?: "unchanged"): Promise<void> {
    const { name, uid, resourceVersion } = object.metadata;
    await this.#options.api.delete(this.kind, name, only ? { resourceVersion } : { uid });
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

  async #watchFrom(resourceVersion: string): Promise<string> {
    const { api, watchSeconds } = this.#options;
    const query = { ...this.#selector, resourceVersion, timeoutSeconds: String(watchSeconds) };
    const overdue = AbortSignal.timeout(watchSeconds * 1500);
    let version = resourceVersion;
    for await (const { type, object } of api.watch(this.kind, query, overdue)) {
      version = object.metadata.resourceVersion;
      if (type === "DELETED") this.remove(object, true);
      else if (type !== "BOOKMARK") this.put(object);
    }
    overdue.throwIfAborted();
    return version;
  }
}
