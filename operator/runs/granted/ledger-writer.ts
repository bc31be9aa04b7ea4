import type { Allocation } from "../../../core/planning/allocation/allocate.ts";
import { grantPlace, isOnAnyNode } from "../../../core/cluster/attempt-pods.ts";
import { problemOfNode } from "../../../core/cluster/devices.ts";
import { attemptName, runnerNameOf } from "../../../core/cluster/names.ts";
import { hasOwnLab } from "../../../core/cluster/test-run.ts";
import { ConfigError } from "../../../core/documents/problems.ts";
import { grant, release, type Holder, type Ledger } from "../../../core/planning/ledger/ledger.ts";
import { orProblem } from "../../configuration.ts";
import type { Context } from "../../context.ts";
import { CONFLICT, isOverQuota, isRefusal } from "../../kube/transport.ts";
import { buildBundle, type Bundle } from "../../launch/bundle.ts";
import { launch } from "../../launch/launch.ts";
import type { Reading } from "../../ledger-store.ts";
import type { Work } from "../../work.ts";
import { nextAttempt, type Attempt } from "../attempt.ts";
import type { CleanUp } from "../ended/clean-up.ts";
import { withHealth } from "../ended/device-health.ts";
import type { Stray } from "../ended/stray-pods.ts";
import type { Observations } from "../running/observations.ts";
import { queuedSince } from "../status.ts";
import type { Offer, Queue } from "../waiting/queue.ts";
import { rebuild } from "./rebuild-ledger.ts";

const LEDGER = "ledger";
const MAX_LAUNCHES = 16;
/** Runs with their own lab leave the rest of those, and the API server, to runs on devices. */
const MAX_OWN_LAB_LAUNCHES = 2;

interface Launch {
  holder: Holder;
  allocation: Allocation;
  bundle: Bundle;
  waitedMs: number;
}

interface Parts {
  work: Work;
  queue: Queue;
  observations: Observations;
  cleanUp: CleanUp;
}

/** The only writer of the ledger. It starts a pod only after the grant is stored. */
export class LedgerWriter {
  operatorUrl = "";
  readonly #context: Context;
  readonly #parts: Parts;
  /** By name: attempts from before their ledger write until their pod exists. */
  readonly #launching = new Set<string>();
  /** What the queue last decided on. Our own write of that ledger calls for no new decisions. */
  #decided: { ledger: Ledger; obstacles: string } | undefined;

  constructor(context: Context, parts: Parts) {
    this.#context = context;
    this.#parts = parts;
  }

  /** Takes the name of any pod of an attempt. */
  isLaunching(name: string): boolean {
    return this.#launching.has(runnerNameOf(name));
  }

  rebuild(reading: Reading, problem: string): void {
    this.#parts.work.start(LEDGER, () => rebuild(this.#context, reading, problem));
  }

  /** Grants nothing while the ledger is of a later release. */
  hold(problem: string): void {
    if (this.#decided || this.#parts.queue.isStale) this.#parts.queue.hold(problem);
    this.#decided = undefined;
  }

  /** Makes all releases and grants that are due in one write. */
  reallocate(reading: Reading & { state: "good" }, ended: Attempt[], strays: Stray[]): void {
    const { settings, caches, artifacts } = this.#context;
    const { work, queue, cleanUp } = this.#parts;
    const obstacles = [artifacts.problem, ...strays.map(({ pod }) => pod.metadata.name)].join();
    const isCurrent =
      this.#decided?.ledger === reading.ledger && this.#decided.obstacles === obstacles;
    if (work.isBusy(LEDGER) || (isCurrent && !queue.isStale && ended.length === 0)) return;

    const nodeProblem = (node: string): string | undefined => {
      const stray = strays.find((each) => each.node === node)?.pod.metadata.name;
      return (
        problemOfNode(caches.nodes.get(node)) ?? (stray && `still has the old runner pod ${stray}`)
      );
    };
    const freed = ended.reduce(
      (ledger, attempt) =>
        withHealth(release(ledger, attempt.holder), attempt, settings.runs.quarantineAfter),
      reading.ledger,
    );
    const isNameTaken = (name: string): boolean =>
      cleanUp.isPending(name) || ended.some(({ holder }) => attemptName(holder) === name);
    const offers = queue.decide(freed, { nodeProblem, isNameTaken });
    const { ledger, launches } = this.#grantAll(freed, offers);
    this.#decided = { ledger, obstacles };
    if (ledger === reading.ledger) return;

    for (const { holder } of launches) this.#launching.add(attemptName(holder));
    work.start(LEDGER, async () => {
      await this.#context.ledger.write(reading, ledger).catch((error: unknown) => {
        for (const { holder } of launches) this.#launching.delete(attemptName(holder));
        throw error;
      });
      for (const each of launches) work.start(attemptName(each.holder), () => this.#launch(each));
      this.#announce(ended, reading.ledger, ledger);
    });
  }

  #grantAll(before: Ledger, offers: Offer[]): { ledger: Ledger; launches: Launch[] } {
    const { settings, configuration } = this.#context;
    const { operatorUrl } = this;
    const now = new Date();
    const launches: Launch[] = [];
    let ledger = before;
    for (const offer of offers) {
      const isOwnLab = hasOwnLab(offer.run.spec);
      if (
        this.#launching.size + launches.length >=
        (isOwnLab ? MAX_OWN_LAB_LAUNCHES : MAX_LAUNCHES)
      )
        break;
      const { uid, name } = offer.run.metadata;
      const run = { uid, name, attempt: nextAttempt(offer.run) };
      const { holder, ledger: next } = (isOwnLab ? grantPlace : grant)(ledger, {
        ...offer,
        run,
        now,
      });
      const bundle = orProblem(() =>
        buildBundle({
          ...offer,
          holder,
          settings,
          operatorUrl,
          templates: offer.run.spec.virtual ? {} : configuration.templates(),
        }),
      );
      if (bundle instanceof ConfigError) {
        this.#parts.queue.refuse(offer.run, bundle.message);
        continue;
      }
      ledger = next;
      const waitedMs = now.getTime() - queuedSince(offer.run);
      launches.push({ holder, allocation: offer.allocation, bundle, waitedMs });
    }
    return { ledger, launches };
  }

  async #launch({ holder, allocation, bundle, waitedMs }: Launch): Promise<void> {
    const { queue, observations } = this.#parts;
    const quota = queue.quotaOf(isOnAnyNode(holder));
    observations.observe(holder, new Date());
    try {
      await launch(this.#context, bundle);
      quota.launched(allocation);
      this.#context.metrics.queueWait.observe(waitedMs / 1000);
    } catch (error) {
      // Any other error leaves a holder without a pod, which is then queued again.
      if (!isRefusal(error)) throw error;
      if (isOverQuota(error)) {
        quota.refused(allocation, error.message, Date.now());
        observations.remember(attemptName(holder), { overQuota: true });
      } else if (error.code === CONFLICT) throw error;
      else observations.remember(attemptName(holder), { launchRefusal: error.message });
    } finally {
      this.#launching.delete(attemptName(holder));
      queue.invalidate();
    }
  }

  #announce(ended: Attempt[], before: Ledger, after: Ledger): void {
    const { metrics, record, ledger: store } = this.#context;
    for (const { holder, now } of ended) {
      const seconds = Math.max(0, now.getTime() - Date.parse(holder.grantedAt)) / 1000;
      for (const { kind, id } of holder.devices) metrics.busySeconds.inc({ kind, id }, seconds);
    }
    for (const [id, { quarantined, errors, lastError }] of Object.entries(after.health)) {
      if (!quarantined || before.health[id]?.quarantined) continue;
      const message = `${id} is quarantined after ${errors} lab errors. The last: ${lastError}`;
      record(store.subject, { type: "Warning", reason: "DeviceQuarantined", message });
    }
    for (const { holder } of ended) {
      for (const { id } of holder.devices) {
        if (!before.health[id]?.quarantined || after.health[id]) continue;
        const message = `${id} has passed ${holder.name}, and is back in service`;
        record(store.subject, { type: "Normal", reason: "DeviceRecovered", message });
      }
    }
  }
}
