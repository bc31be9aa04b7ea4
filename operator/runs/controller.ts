import { problemOfNode } from "../../core/api/devices.ts";
import { ANNOTATIONS, attemptName, LEDGER_CONFIG_MAP } from "../../core/api/names.ts";
import type { Holder } from "../../core/ledger/ledger.ts";
import type { ArtifactStore } from "../artifacts/store.ts";
import type { Context } from "../context.ts";
import type { Uploader } from "../http/uploads.ts";
import type { Reading } from "../ledger/store.ts";
import { Work } from "../work.ts";
import { Allocator } from "./allocator.ts";
import type { Attempt } from "./attempt.ts";
import { judge } from "./judge.ts";
import { Leftovers } from "./leftovers.ts";
import { Observer } from "./observer.ts";
import { Queue } from "./queue.ts";
import { findStrays, strayAfterRelease } from "./strays.ts";
import { taskFor } from "./supervisor.ts";

/** Leases and timeouts end with no change for a watch to show. */
const TICK_MS = 500;

/** Takes TestRuns from the queue to their end. Each pass reads the caches and starts what is due. */
export class RunController {
  readonly queue: Queue;
  readonly #context: Context;
  readonly #work: Work;
  readonly #observer: Observer;
  readonly #allocator: Allocator;
  readonly #leftovers: Leftovers;

  constructor(context: Context, store: ArtifactStore) {
    this.#context = context;
    const onError = (): void => context.metrics.errors.inc({ controller: "run" });
    this.#work = new Work({ log: context.log, pass: () => this.#pass(), onError });
    this.#observer = new Observer(context.caches);
    this.#leftovers = new Leftovers(context, this.#work, store);
    this.queue = new Queue(context, this.#work);
    this.#allocator = new Allocator(context, {
      work: this.#work,
      queue: this.queue,
      observer: this.#observer,
    });
  }

  start(operatorUrl: string): void {
    const { runs, pods, leases, nodes, configMaps } = this.#context.caches;
    const wake = (): void => this.#work.wake();
    this.#allocator.operatorUrl = operatorUrl;
    for (const cache of [runs, pods, leases, configMaps]) cache.onChange(wake);
    nodes.onChange((change) => {
      const before = change.type === "changed" ? change.before : undefined;
      if (problemOfNode(before) !== problemOfNode(change.object)) this.queue.invalidate();
    });
    setInterval(wake, TICK_MS);
    wake();
  }

  /** The attempt of a pod that still holds its resources. */
  uploader(name: string): Uploader | undefined {
    const holder = this.#context.ledger.lastGood.holders.find((each) => attemptName(each) === name);
    const attempt = holder && this.#observer.observe(holder, new Date());
    if (!attempt?.run) return undefined;
    return {
      id: attempt.holder,
      tokenHash: attempt.pod?.metadata.annotations?.[ANNOTATIONS.uploadTokenHash],
      report: (report) => {
        this.#observer.remember(name, { report });
        this.#work.wake();
      },
    };
  }

  #pass(): void {
    if (!this.#context.isReady()) return;
    const reading = this.#context.ledger.read();
    if (reading.state === "good") this.#tend(reading);
    else if (reading.state === "lost") this.#allocator.rebuild(reading, reading.problem);
    else this.#allocator.hold(reading.problem);
    this.queue.writeStatuses();
  }

  #tend(reading: Reading & { state: "good" }): void {
    const { caches } = this.#context;
    const held = new Set(reading.ledger.holders.map(attemptName));
    const { omitted, strays } = findStrays(caches, held);
    if (omitted) {
      return this.#allocator.rebuild(
        reading,
        `${LEDGER_CONFIG_MAP} lacks the active pod ${omitted}`,
      );
    }
    for (const { pod } of strays.filter((stray) => !stray.pod.metadata.deletionTimestamp)) {
      this.#work.start(pod.metadata.name, () => caches.pods.delete(pod));
    }
    const ended = this.#supervise(reading.ledger.holders);
    this.#allocator.reallocate(reading, ended, [...strays, ...ended.flatMap(strayAfterRelease)]);
    this.#leftovers.remove(held, this.#observer.forgetAllBut(held));
  }

  /** Returns the attempts that are ready to be released. */
  #supervise(holders: readonly Holder[]): Attempt[] {
    const now = new Date();
    return holders.flatMap((holder) => {
      if (this.#allocator.isLaunching(holder) || this.#work.isBusy(holder.uid)) return [];
      const attempt = this.#observer.observe(holder, now);
      const action = judge(attempt, this.#context.settings.runs);
      const task = taskFor(this.#context, this.#observer, attempt, action);
      if (task) this.#work.start(holder.uid, task);
      return action.do === "release" ? attempt : [];
    });
  }
}
