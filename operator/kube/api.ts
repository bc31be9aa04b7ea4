import { createInterface } from "node:readline";
import { json, text } from "node:stream/consumers";
import { KINDS, type Draft, type Kind, type KubeObject } from "./kinds.ts";
import { ApiError, hasCode, NOT_FOUND, type Request, type Transport } from "./transport.ts";

const REQUEST_DEADLINE_MS = 15_000;
const PAGE_SIZE = "250";

export interface Listing<T> {
  items: T[];
  resourceVersion: string;
}

export interface WatchEvent<T> {
  type: "ADDED" | "MODIFIED" | "DELETED" | "BOOKMARK";
  object: T;
}

interface Page<T> {
  items: T[];
  metadata: { resourceVersion: string; continue?: string };
}

type Query = Record<string, string>;

/** The Kubernetes API within one namespace. Every call has a deadline. */
export class Api {
  readonly namespace: string;
  readonly #transport: Transport;
  readonly #mayWrite: () => boolean;

  constructor(transport: Transport, namespace: string, mayWrite: () => boolean = () => true) {
    this.#transport = transport;
    this.namespace = namespace;
    this.#mayWrite = mayWrite;
  }

  async get<T extends KubeObject>(kind: Kind<T>, name: string): Promise<T | undefined> {
    return this.#call<T>("GET", this.#path(kind, name)).catch(unlessMissing);
  }

  /** Keeps what `keep` makes of each item, so that a long list is never in memory whole. */
  async list<T extends KubeObject>(
    kind: Kind<T>,
    query: Query = {},
    keep: (item: T) => T = (item) => item,
  ): Promise<Listing<T>> {
    const items: T[] = [];
    for (let token = ""; ;) {
      const search = new URLSearchParams({ ...query, limit: PAGE_SIZE, continue: token });
      const page = await this.#call<Page<T>>("GET", `${this.#path(kind)}?${search.toString()}`);
      items.push(...page.items.map(keep));
      token = page.metadata.continue ?? "";
      if (token === "") return { items, resourceVersion: page.metadata.resourceVersion };
    }
  }

  /** Ends when the server ends the watch. An error event, such as 410 Gone, is thrown. */
  async *watch<T extends KubeObject>(
    kind: Kind<T>,
    query: Query,
    signal: AbortSignal,
  ): AsyncGenerator<WatchEvent<T>> {
    const search = new URLSearchParams({ ...query, watch: "true", allowWatchBookmarks: "true" });
    const path = `${this.#path(kind)}?${search.toString()}`;
    const input = await this.#transport.send({ method: "GET", path, signal });
    try {
      for await (const line of createInterface({ input })) {
        const event = JSON.parse(line);
        if (event.type === "ERROR") throw new ApiError(event.object.code, event.object.message);
        yield event;
      }
    } finally {
      input.on("error", () => {}).destroy();
    }
  }

  /** The end of the log of a pod with one container. */
  async podLog(name: string, limits: { tailLines: number; limitBytes: number }): Promise<string> {
    const search = `tailLines=${limits.tailLines}&limitBytes=${limits.limitBytes}`;
    const path = `${this.#path(KINDS.pod, name)}/log?${search}`;
    const signal = AbortSignal.timeout(REQUEST_DEADLINE_MS);
    return text(await this.#transport.send({ method: "GET", path, signal }));
  }

  create<T extends KubeObject>(kind: Kind<T>, draft: Draft<T>): Promise<T> {
    return this.#call("POST", this.#path(kind), typed(kind, draft));
  }

  /** Fails with a conflict unless the stored object still has this one's resourceVersion. */
  replace<T extends KubeObject>(kind: Kind<T>, object: T, subresource?: "status"): Promise<T> {
    const path = this.#path(kind, object.metadata.name) + (subresource ? `/${subresource}` : "");
    return this.#call("PUT", path, typed(kind, object));
  }

  patch<T extends KubeObject>(kind: Kind<T>, name: string, changes: object): Promise<T> {
    return this.#call("PATCH", this.#path(kind, name), changes);
  }

  /** Succeeds also if the object is already gone. */
  async delete(
    kind: Kind,
    name: string,
    preconditions: { uid?: string; resourceVersion?: string } = {},
    gracePeriodSeconds?: number,
  ): Promise<void> {
    await this.#call("DELETE", this.#path(kind, name), { preconditions, gracePeriodSeconds }).catch(
      unlessMissing,
    );
  }

  async #call<T>(method: Request["method"], path: string, body?: object): Promise<T> {
    if (method !== "GET" && !this.#mayWrite()) throw new Error("This operator is not the leader.");
    const signal = AbortSignal.timeout(REQUEST_DEADLINE_MS);
    return (await json(await this.#transport.send({ method, path, body, signal }))) as T;
  }

  #path({ apiVersion, plural, clusterWide }: Kind, name?: string): string {
    const root = apiVersion === "v1" ? "/api/v1" : `/apis/${apiVersion}`;
    const scope = clusterWide ? "" : `/namespaces/${this.namespace}`;
    return `${root}${scope}/${plural}${name === undefined ? "" : `/${encodeURIComponent(name)}`}`;
  }
}

function typed({ apiVersion, kind }: Kind, object: object): object {
  return { ...object, apiVersion, kind };
}

function unlessMissing(error: unknown): undefined {
  if (!hasCode(error, NOT_FOUND)) throw error;
}
