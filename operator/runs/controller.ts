import { setTimeout as sleep } from "node:timers/promises";
import { problemOfNode } from "../../core/api/devices.ts";
import { ANNOTATIONS, attemptName, LEDGER_CONFIG_MAP } from "../../core/api/names.ts";
import { ConfigError } from "../../core/config/problems.ts";
import { grant, release, type Holder, type Ledger } from "../../core/ledger/ledger.ts";
import type { ArtifactStore } from "../artifacts/store.ts";
import { orProblem } from "../configuration.ts";
import type { Context } from "../context.ts";
import type { Uploader } from "../http/uploads.ts";
import { CONFLICT, isRefusal } from "../kube/transport.ts";
import { buildBundle, type Bundle } from "../launch/bundle.ts";
import { dismantle, launch } from "../launch/launch.ts";
import { rebuild } from "../ledger/rebuild.ts";
import type { Reading } from "../ledger/store.ts";
import { Work } from "../work.ts";
import { nextAttempt, terminatedState, type Attempt } from "./attempt.ts";
import { withHealth } from "./health.ts";
import { judge } from "./judge.ts";
import { Observer } from "./observer.ts";
import { Queue, type Offer } from "./queue.ts";
import { queuedSince } from "./status.ts";
import { findStrays } from "./strays.ts";
import { taskFor } from "./supervisor.ts";

const LEDGER = "ledger";
/** Leases and timeouts end with no change for a watch to show. */
const TICK_MS = 500;
const MAX_LAUNCHES = 16;
/** Keeps an ended attempt's deletions out of the way of the next run's pod. */
const DISMANTLE_DELAY_MS = 500;

interface Launch {
  holder: Holder;
  bundle: Bundle;
  waitedMs: number;
}

/** Takes TestRuns from the queue to their end. Each pass reads the caches and starts what is due. */
export class RunController {
  readonly queue: Queue;
  readonly #context: Context;
  readonly #store: ArtifactStore;
  readonly #work: Work;
  readonly #observer: Observer;
  /** By name: attempts from before their ledger write until their pod exists. */
  readonly #launching = new Set<string>();
  /** By name: released attempts whose objects are yet to be deleted. */
  readonly #leftovers = new Set<string>();
  #operatorUrl = "";
  #unsettledNodes = new Map<string, string>();

  constructor(context: Context, store: ArtifactStore) {
    this.#context = context;
    this.#store = store;
    const onError = (): void => context.metrics.errors.inc({ controller: "run" });
    this.#work = new Work({ log: context.log, pass: () => this.#pass(), onError });
    this.#observer = new Observer(context.caches);
    this.queue = new Queue(context, this.#work);
  }

  start(operatorUrl: string): void {
    const { runs, pods, leases, nodes, configMaps } = this.#context.caches;
    const wake = (): void => this.#work.wake();
    this.#operatorUrl = operatorUrl;
    for (const cache of [runs, pods, leases]) cache.onChange(wake);
    configMaps.onChange(
      ({ object }) => object.metadata.name === LEDGER_CONFIG_MAP && this.queue.invalidate(),
    );
    nodes.onChange((change) => {
      if (
        change.type === "changed" &&
        problemOfNode(change.before) !== problemOfNode(change.object)
      )
        this.queue.invalidate();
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
    const { isReady, ledger: store } = this.#context;
    if (!isReady()) return;
    const reading = store.read();
    if (reading.state === "good") this.#tend(reading, reading.ledger);
    else if (reading.state === "lost") this.#rebuild(reading, reading.problem);
    else if (this.queue.isStale) this.queue.hold(reading.problem);
    this.queue.writeStatuses();
  }

  #tend(reading: Reading, ledger: Ledger): void {
    const { caches } = this.#context;
    const held = new Set(ledger.holders.map(attemptName));
    const { omitted, strays } = findStrays(caches, held);
    if (omitted)
      return this.#rebuild(reading, `${LEDGER_CONFIG_MAP} lacks the active pod ${omitted}`);

    const unsettled = new Map(strays.map(({ node, pod }) => [node, stillHas(pod.metadata.name)]));
    if ([...unsettled.values()].join() !== [...this.#unsettledNodes.values()].join())
      this.queue.invalidate();
    this.#unsettledNodes = unsettled;
    for (const { pod } of strays) {
      if (!pod.metadata.deletionTimestamp)
        this.#work.start(pod.metadata.name, () => caches.pods.delete(pod));
    }

    const ended = this.#supervise(ledger);
    if (!this.#work.isBusy(LEDGER) && (ended.length > 0 || this.queue.isStale))
      this.#reallocate(reading, ledger, ended);
    this.#removeLeftovers(held);
  }

  #rebuild(reading: Reading, problem: string): void {
    this.#work.start(LEDGER, () => rebuild(this.#context, reading, problem));
  }

  /** Returns the attempts that are ready to be released. */
  #supervise(ledger: Ledger): Attempt[] {
    const now = new Date();
    return ledger.holders.flatMap((holder) => {
      if (this.#launching.has(attemptName(holder)) || this.#work.isBusy(holder.uid)) return [];
      const attempt = this.#observer.observe(holder, now);
      const action = judge(attempt, this.#context.settings.runs);
      const task = taskFor(this.#context, attempt, action);
      if (task) this.#work.start(holder.uid, task);
      return action.do === "release" ? attempt : [];
    });
  }

  /** Makes all releases and grants that are due in one write, and then starts the pods. */
  #reallocate(reading: Reading, before: Ledger, ended: Attempt[]): void {
    const { settings, caches } = this.#context;
    const unsettled = new Map(this.#unsettledNodes);
    // Such a pod becomes a stray with this very write.
    for (const { holder, pod, podExists } of ended) {
      if (podExists && !terminatedState(pod))
        unsettled.set(holder.node, stillHas(attemptName(holder)));
    }
    let ledger = before;
    for (const attempt of ended)
      ledger = withHealth(release(ledger, attempt.holder), attempt, settings.runs.quarantineAfter);
    const offers = this.queue.plan(
      ledger,
      (node) => problemOfNode(caches.nodes.get(node)) ?? unsettled.get(node),
    );
    const launches: Launch[] = [];
    for (const offer of offers.slice(0, Math.max(0, MAX_LAUNCHES - this.#launching.size))) {
      const granted = orProblem(() => this.#grant(ledger, offer));
      if (granted instanceof ConfigError) {
        this.queue.refuse(offer.run, granted.message);
        continue;
      }
      ledger = granted.ledger;
      launches.push(granted);
    }
    if (ledger === before) return;

    for (const { holder } of launches) this.#launching.add(attemptName(holder));
    this.#work.start(LEDGER, async () => {
      try {
        await this.#context.ledger.write(reading, ledger);
      } catch (error) {
        for (const { holder } of launches) this.#launching.delete(attemptName(holder));
        this.queue.invalidate();
        throw error;
      }
      for (const each of launches)
        this.#work.start(attemptName(each.holder), () => this.#launch(each));
      for (const attempt of ended) this.#released(attempt);
      this.#announceQuarantines(before, ledger);
    });
  }

  #grant(before: Ledger, offer: Offer): Launch & { ledger: Ledger } {
    const { settings, configuration } = this.#context;
    const { uid, name } = offer.run.metadata;
    const now = new Date();
    const { ledger, holder } = grant(before, {
      ...offer,
      run: { uid, name, attempt: nextAttempt(offer.run) },
      now,
    });
    const bundle = buildBundle({
      ...offer,
      holder,
      settings,
      templates: configuration.templates(),
      operatorUrl: this.#operatorUrl,
    });
    return { ledger, holder, bundle, waitedMs: now.getTime() - queuedSince(offer.run) };
  }

  async #launch({ holder, bundle, waitedMs }: Launch): Promise<void> {
    const name = attemptName(holder);
    this.#context.metrics.queueWait.observe(waitedMs / 1000);
    this.#observer.observe(holder, new Date());
    try {
      await launch(this.#context, bundle);
    } catch (error) {
      // Anything but a refusal leaves a holder without a pod, which the judge queues again.
      if (!isRefusal(error) || error.code === CONFLICT) throw error;
      this.#observer.remember(name, { launchRefusal: error.message });
    } finally {
      if (this.#launching.size >= MAX_LAUNCHES) this.queue.invalidate();
      this.#launching.delete(name);
    }
  }

  #released({ holder, run, now }: Attempt): void {
    const { metrics } = this.#context;
    this.#observer.forget(attemptName(holder));
    this.#leftovers.add(attemptName(holder));
    this.#store.close(holder);
    // An upload that was under way may have made a deleted run's folder again.
    if (!run) this.#work.start(`artifacts ${holder.uid}`, () => this.#store.remove(holder.uid));
    const seconds = Math.max(0, now.getTime() - Date.parse(holder.grantedAt)) / 1000;
    for (const { kind, id } of holder.devices) metrics.busySeconds.inc({ kind, id }, seconds);
  }

  #announceQuarantines(before: Ledger, after: Ledger): void {
    const { record, ledger: store } = this.#context;
    for (const [id, { quarantined, errors, lastError }] of Object.entries(after.health)) {
      if (!quarantined || before.health[id]?.quarantined) continue;
      const message = `${id} is quarantined after ${errors} lab errors. The last: ${lastError}`;
      record(store.subject, { type: "Warning", reason: "DeviceQuarantined", message });
    }
  }

  #removeLeftovers(held: ReadonlySet<string>): void {
    for (const { metadata } of this.#context.caches.leases.values()) {
      if (!held.has(metadata.name)) this.#leftovers.add(metadata.name);
    }
    for (const name of this.#leftovers) {
      this.#work.start(name, async () => {
        await sleep(DISMANTLE_DELAY_MS);
        await dismantle(this.#context, name);
        this.#leftovers.delete(name);
      });
    }
  }
}

function stillHas(pod: string): string {
  return `still has the old runner pod ${pod}`;
}
