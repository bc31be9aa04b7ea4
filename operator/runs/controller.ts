// A run's stages are the folders beside this file: waiting/ for devices, granted/ in the ledger and
// launched, running/ under watch, and ended/ with its verdict stored and its devices returned.
import { problemOfNode } from "../../core/cluster/devices.ts";
import { ANNOTATIONS, attemptName, LEDGER_CONFIG_MAP } from "../../core/cluster/names.ts";
import { podsOf } from "../../core/cluster/attempt-pods.ts";
import { isUpload } from "../../core/cluster/uploads.ts";
import type { Holder } from "../../core/planning/ledger/ledger.ts";
import type { Backlog } from "../backlog.ts";
import type { Context } from "../context.ts";
import type { Uploader } from "../http/uploads.ts";
import type { Reading } from "../ledger-store.ts";
import { holdSeconds } from "../settings.ts";
import { Work } from "../work.ts";
import type { Attempt } from "./attempt.ts";
import { CleanUp } from "./ended/clean-up.ts";
import { keepRecords } from "./ended/keep-records.ts";
import { removeArtifactsWithRuns } from "./ended/remove-artifacts.ts";
import { podRemover } from "./ended/remove-pods.ts";
import { findStrays, strayAfterRelease } from "./ended/stray-pods.ts";
import { LedgerWriter } from "./granted/ledger-writer.ts";
import { taskFor } from "./running/carry-out.ts";
import { nextAction } from "./running/next-action.ts";
import { Observations } from "./running/observations.ts";
import { Queue } from "./waiting/queue.ts";

/** Leases and timeouts end with no change for a watch to show. */
const TICK_MS = 500;

/** Takes TestRuns from the queue to their end. Each pass reads the caches and starts what is due. */
export class RunController {
  readonly queue: Queue;
  readonly #context: Context;
  readonly #work: Work;
  readonly #observations: Observations;
  readonly #ledgerWriter: LedgerWriter;
  readonly #cleanUp: CleanUp;
  readonly #podRemover: Backlog;

  constructor(context: Context) {
    this.#context = context;
    const onError = (): void => context.metrics.errors.inc({ controller: "run" });
    this.#work = new Work({ log: context.log, pass: () => this.#pass(), onError });
    this.#observations = new Observations(context.caches);
    this.#cleanUp = new CleanUp(context, this.#work);
    this.#podRemover = podRemover(context);
    this.queue = new Queue(context, this.#work);
    this.#ledgerWriter = new LedgerWriter(context, {
      work: this.#work,
      queue: this.queue,
      observations: this.#observations,
      cleanUp: this.#cleanUp,
    });
  }

  start(operatorUrl: string): void {
    const { runs, pods, leases, nodes, configMaps } = this.#context.caches;
    const wake = (): void => this.#work.wake();
    this.#ledgerWriter.operatorUrl = operatorUrl;
    for (const cache of [runs, pods, leases, configMaps]) cache.onChange(wake);
    nodes.onChange((change) => {
      const before = change.type === "changed" ? change.before : undefined;
      if (problemOfNode(before) !== problemOfNode(change.object)) this.queue.invalidate();
    });
    keepRecords(this.#context);
    removeArtifactsWithRuns(this.#context);
    setInterval(wake, TICK_MS);
    wake();
  }

  /** The attempt of a pod that still holds its resources. */
  uploader(name: string): Uploader | undefined {
    const holder = this.#context.ledger.lastGood.holders.find((each) => attemptName(each) === name);
    const attempt = holder && this.#observations.observe(holder, new Date());
    if (!attempt?.run) return undefined;
    const { trial = "" } = attempt.run.status;
    return {
      id: attempt.holder,
      tokenHash: attempt.pod?.metadata.annotations?.[ANNOTATIONS.uploadTokenHash],
      holdSeconds: holdSeconds(attempt.run.spec, this.#context.settings.runs),
      trial: isUpload(trial) ? this.#context.uploads.folder(trial) : undefined,
      report: (report) => {
        this.#observations.remember(name, { report });
        this.#work.wake();
      },
    };
  }

  #pass(): void {
    if (!this.#context.isReady()) return;
    const reading = this.#context.ledger.read();
    if (reading.state === "good") this.#tend(reading);
    else if (reading.state === "lost") this.#ledgerWriter.rebuild(reading, reading.problem);
    else this.#ledgerWriter.hold(reading.problem);
    this.queue.writeStatuses();
  }

  #tend(reading: Reading & { state: "good" }): void {
    const { caches } = this.#context;
    const held = new Set(reading.ledger.holders.flatMap(podsOf).map(({ name }) => name));
    const { omitted, strays, ended: endedPods } = findStrays(caches, held);
    if (omitted) {
      return this.#ledgerWriter.rebuild(
        reading,
        `${LEDGER_CONFIG_MAP} lacks the active pod ${omitted}`,
      );
    }
    for (const { pod } of strays.filter((stray) => !stray.pod.metadata.deletionTimestamp)) {
      this.#work.start(pod.metadata.name, () => caches.pods.delete(pod));
    }
    for (const name of endedPods) this.#podRemover.add(name);
    this.#cleanUp.remove(
      (name) => held.has(name) || this.#ledgerWriter.isLaunching(name),
      this.#observations.forgetAllBut(held),
    );
    const ended = this.#supervise(reading.ledger.holders);
    this.#ledgerWriter.reallocate(reading, ended, [...strays, ...ended.flatMap(strayAfterRelease)]);
  }

  /** Returns the attempts that are ready to be released. */
  #supervise(holders: readonly Holder[]): Attempt[] {
    const now = new Date();
    return holders.flatMap((holder) => {
      if (this.#ledgerWriter.isLaunching(attemptName(holder)) || this.#work.isBusy(holder.uid))
        return [];
      const attempt = this.#observations.observe(holder, now);
      const action = nextAction(attempt, this.#context.settings.runs);
      const task = taskFor(this.#context, this.#observations, attempt, action);
      if (task) this.#work.start(holder.uid, task);
      return action.do === "release" ? attempt : [];
    });
  }
}
