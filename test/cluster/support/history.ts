// Watches a namespace's runs and runner pods, and remembers every state that it saw.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { LABELS, runnerNameOf } from "../../../core/cluster/names.ts";
import type { TestRun } from "../../../core/cluster/test-run.ts";
import type { Api } from "../../../operator/kube/api.ts";
import { Cache } from "../../../operator/kube/cache.ts";
import { KINDS, type Pod } from "../../../operator/kube/kinds.ts";
import { holderOf, runnerStatus } from "../../../operator/runs/attempt.ts";

export interface Lifetime {
  pod: string;
  node: string;
  runUid: string;
  claims: string[];
  /** By the container runtime's clock, in whole seconds. */
  start?: number;
  stop?: number;
}

export class History {
  readonly runs = new Cache<TestRun>();
  readonly pods = new Cache<Pod>();
  readonly #states = new Map<string, TestRun[]>();
  readonly #lifetimes = new Map<string, Lifetime>();
  readonly #stop = new AbortController();

  constructor(api: Api) {
    this.runs.onChange(({ object }) =>
      this.#states.set(object.metadata.uid, [...this.states(object), object]),
    );
    this.pods.onChange(({ object }) => this.#notePod(object));
    void this.#watch(api, KINDS.testRun, {}, this.runs);
    void this.#watch(api, KINDS.pod, { labelSelector: LABELS.runUid }, this.pods);
  }

  stop() {
    this.#stop.abort();
  }

  states({ metadata }: TestRun): TestRun[] {
    return this.#states.get(metadata.uid) ?? [];
  }

  phases(run: TestRun): string[] {
    const all = this.states(run).flatMap(({ status }) => status.phase ?? []);
    return all.filter((phase, index) => phase !== all[index - 1]);
  }

  /** Of the runners whose container ran, oldest first. */
  lifetimes(run?: TestRun): Lifetime[] {
    const runners = this.#ran().filter(({ pod }) => pod === runnerNameOf(pod));
    return runners.filter(({ runUid }) => !run || runUid === run.metadata.uid);
  }

  #ran(): Lifetime[] {
    const ran = [...this.#lifetimes.values()].filter(({ start }) => start !== undefined);
    return ran.sort((a, b) => a.start - b.start || a.stop - b.stop);
  }

  assertNoOverlap() {
    const all = this.#ran();
    for (const [index, next] of all.entries()) {
      for (const before of all.slice(0, index)) {
        const claim = before.claims.find((each) => next.claims.includes(each));
        const isRival = claim && runnerNameOf(before.pod) !== runnerNameOf(next.pod);
        assert.ok(
          !isRival || before.stop <= next.start,
          `Two runs on ${claim}: ${JSON.stringify([before, next])}`,
        );
      }
    }
  }

  #notePod(pod: Pod) {
    const { running, terminated } = runnerStatus(pod)?.state ?? {};
    const { uid: runUid, claims } = holderOf(pod);
    const known = this.#lifetimes.get(pod.metadata.uid);
    // A container that never started has no time, or the epoch.
    const time = (text) => Date.parse(text) || undefined;
    const start = known?.start ?? time((terminated ?? running)?.startedAt);
    const stop = time(terminated?.finishedAt) ?? known?.stop;
    this.#lifetimes.set(pod.metadata.uid, {
      pod: pod.metadata.name,
      node: pod.spec.nodeName,
      runUid,
      claims,
      start,
      stop,
    });
  }

  async #watch(api: Api, kind, selector, cache) {
    const { signal } = this.#stop;
    const listAndWatch = async () => {
      const listing = await api.list(kind, selector);
      cache.replaceAll(listing);
      const query = { ...selector, resourceVersion: listing.resourceVersion };
      for await (const { type, object } of api.watch(kind, query, signal)) {
        if (type === "DELETED") cache.remove(object);
        else if (type !== "BOOKMARK") cache.put(object);
      }
    };
    while (!signal.aborted) await listAndWatch().catch(() => sleep(50));
  }
}
