import type { Listing } from "./api.ts";
import type { KubeObject } from "./kinds.ts";

const REMEMBER_DELETED_MS = 60_000;

/**
 * A recreated name comes as `gone`, then `added`. `final` says that the object was like this when
 * it was deleted; otherwise changes before the deletion may have been missed.
 */
export type Change<T> =
  | { type: "added"; object: T }
  | { type: "gone"; object: T; final: boolean }
  | { type: "changed"; object: T; before: T };

/**
 * Objects by name, fed both by a watch and by the answers to our own writes. Either may come
 * first, so an older version never replaces a newer one, nor revives a deleted object.
 */
export class Cache<T extends KubeObject> {
  readonly #objects = new Map<string, T>();
  /** The last version by uid. A newer one means that the object matches the selector again. */
  readonly #removed = new Map<string, bigint>();
  readonly #listeners = new Set<(change: Change<T>) => void>();

  get(name: string): T | undefined {
    return this.#objects.get(name);
  }

  /** In the order first seen. */
  values(): T[] {
    return [...this.#objects.values()];
  }

  /** Returns the function that ends the subscription. */
  onChange(listener: (change: Change<T>) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  put(object: T): void {
    const { name, uid } = object.metadata;
    const before = this.#objects.get(name);
    const known = before ? versionOf(before) : (this.#removed.get(uid) ?? -1n);
    if (known >= versionOf(object)) return;
    const same = before?.metadata.uid === uid;
    if (before && !same) this.remove(before);
    const kept = this.slim(object);
    this.#objects.set(name, kept);
    this.#emit(same ? { type: "changed", object: kept, before } : { type: "added", object: kept });
  }

  /** What is kept of an object. */
  protected slim(object: T): T {
    return object;
  }

  /** The objects that pass `test`, at a cost that does not grow with the number of the others. */
  subset(test: (object: T) => boolean): () => T[] {
    const members = new Map<string, T>();
    const note = ({ type, object }: Change<T>): void => {
      if (type !== "gone" && test(object)) members.set(object.metadata.uid, object);
      else members.delete(object.metadata.uid);
    };
    for (const object of this.#objects.values()) note({ type: "added", object });
    this.onChange(note);
    return () => [...members.values()];
  }

  remove(object: T, final = false): void {
    const { name, uid } = object.metadata;
    if (this.#objects.get(name)?.metadata.uid !== uid) return;
    this.#objects.delete(name);
    this.#removed.set(uid, versionOf(object));
    setTimeout(() => this.#removed.delete(uid), REMEMBER_DELETED_MS).unref();
    this.#emit({ type: "gone", object, final });
  }

  replaceAll({ items, resourceVersion }: Listing<T>): void {
    const listed = new Set(items.map((item) => item.metadata.uid));
    for (const object of this.values()) {
      const createdSince = versionOf(object) > BigInt(resourceVersion);
      if (!listed.has(object.metadata.uid) && !createdSince) this.remove(object);
    }
    for (const item of items) this.put(item);
  }

  #emit(change: Change<T>): void {
    for (const listener of this.#listeners) listener(change);
  }
}

export function versionOf(object: KubeObject): bigint {
  return BigInt(object.metadata.resourceVersion);
}
