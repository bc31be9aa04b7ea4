import { isFinal, type TestRun } from "../../core/api/test-run.ts";
import type { Lab } from "../../core/config/lab.ts";
import { ConfigError } from "../../core/config/problems.ts";
import type { Allocation } from "../../core/allocation/allocate.ts";
import type { Ledger } from "../../core/ledger/ledger.ts";
import { schedule, type Decision, type WaitingRun } from "../../core/planner/schedule.ts";
import type { Request } from "../../core/request/request.ts";
import type { Context } from "../context.ts";
import type { QueueEntry } from "../lab-view.ts";
import type { Work } from "../work.ts";
import { admit, errored, queueDeadline, type End } from "./admission.ts";
import { runOf } from "./attempt.ts";
import { reasonOf, statusTask, type Update } from "./status.ts";
import { statusMessages, type Waiting } from "./waiting-messages.ts";

/** Leaves the API server to the writes that start pods. */
const MAX_STATUS_WRITES = 4;

export interface Offer {
  run: TestRun;
  lab: Lab;
  request: Request;
  allocation: Allocation;
}

type Candidate = WaitingRun & { request: Request; object: TestRun };
type Chore =
  | End
  | { type: "resolve-trial"; name: string }
  | { type: "wait" | "settle"; reason: string; message: string };

/** The runs without a holder: plans for them, and keeps their status up to date. */
export class Queue {
  readonly #context: Context;
  readonly #work: Work;
  /** Runs that fit the pool and still cannot be run, by uid. */
  readonly #refused = new Map<string, End>();
  /** Runs that came before the last fresh look at the ConfigMaps, by uid. */
  readonly #confirmed = new Set<string>();
  #waiting: Waiting[] = [];
  #chores = new Map<TestRun, Chore>();
  #deadline = 0;
  #writes = 0;

  constructor(context: Context, work: Work) {
    this.#context = context;
    this.#work = work;
    context.configuration.onChange(() => this.invalidate());
    context.caches.runs.onChange((change) => {
      const { metadata, status } = change.object;
      if (change.type === "gone" || isFinal(change.object)) {
        this.#refused.delete(metadata.uid);
        this.#confirmed.delete(metadata.uid);
      }
      // Most changes are our own messages, which alter no plan.
      const before = change.type === "changed" ? change.before : undefined;
      const same =
        before &&
        before.metadata.generation === metadata.generation &&
        before.status.trial === status.trial;
      if (!same || isFinal(before) !== isFinal(change.object)) this.invalidate();
    });
  }

  get isStale(): boolean {
    return Date.now() >= this.#deadline;
  }

  invalidate(): void {
    this.#deadline = 0;
    this.#work.wake();
  }

  entries(): QueueEntry[] {
    return this.#waiting.flatMap(({ run, reason, message }) => {
      const current = runOf(this.#context.caches.runs, run.metadata);
      return current ? { run: current, reason, message } : [];
    });
  }

  refuse(run: TestRun, message: string): void {
    this.#refused.set(run.metadata.uid, errored("InvalidRequest", message));
    this.invalidate();
  }

  plan(ledger: Ledger, nodeProblem: (node: string) => string | undefined): Offer[] {
    const lab = this.#context.configuration.lab();
    const held = new Set(ledger.holders.map(({ uid }) => uid));
    const waiting = this.#admitAll(({ metadata }) => held.has(metadata.uid));
    if (lab instanceof ConfigError) {
      this.#tellAll(waiting, "PoolInvalid", `Waiting for the pool to be mended: ${lab.message}`);
      return [];
    }
    const offers: Offer[] = [];
    const blocked: Waiting[] = [];
    for (const decision of schedule({ lab, ledger, nodeProblem, waiting })) {
      const { object: run, request } = decision.run;
      if (decision.type === "grant")
        offers.push({ run, lab, request, allocation: decision.allocation });
      else if (decision.type === "wait") blocked.push({ ...decision, run });
      else this.#chores.set(run, refusal(run, decision));
    }
    this.#tell(blocked);
    return offers;
  }

  /** In place of a plan while the ledger cannot be read: tells the waiting runs why. */
  hold(problem: string): void {
    const mayHold = ({ status }: TestRun): boolean =>
      status.phase === "Starting" || status.phase === "Running";
    this.#tellAll(this.#admitAll(mayHold), "LedgerUnreadable", problem);
  }

  /** Starts the status writes that the last plan calls for, a few at a time. */
  writeStatuses(): void {
    if (this.isStale) return;
    for (const [planned, chore] of this.#chores) {
      if (this.#writes >= MAX_STATUS_WRITES) return;
      const { uid } = planned.metadata;
      if (this.#work.isBusy(uid)) continue;
      if (chore.type === "end" && chore.tentative && !this.#confirmed.has(uid)) {
        this.#confirm();
        continue;
      }
      const run = runOf(this.#context.caches.runs, planned.metadata);
      const task =
        run && isFinal(run) === (chore.type === "settle") ? this.#taskFor(run, chore) : undefined;
      if (!task) this.#chores.delete(planned);
      else this.#start(uid, task);
    }
  }

  #tellAll(candidates: Candidate[], reason: string, message: string): void {
    this.#tell(candidates.map(({ object: run }) => ({ run, reason, message, lacks: message })));
  }

  #tell(waiting: Waiting[]): void {
    this.#waiting = waiting;
    const messages = statusMessages(waiting);
    for (const [index, { run, reason }] of waiting.entries()) {
      const message = messages[index] ?? "";
      if (run.status.message !== message || isUnseen(run) || reasonOf(run) !== reason) {
        this.#chores.set(run, { type: "wait", reason, message });
      }
    }
  }

  #admitAll(isHolding: (run: TestRun) => boolean): Candidate[] {
    const now = Date.now();
    const candidates: Candidate[] = [];
    this.#chores = new Map();
    this.#deadline = Infinity;
    for (const run of this.#context.caches.runs.values()) {
      const { uid, name, creationTimestamp, deletionTimestamp } = run.metadata;
      if (isFinal(run) && isUnseen(run))
        this.#chores.set(run, {
          type: "settle",
          reason: reasonOf(run) ?? "Ended",
          message: run.status.message ?? "",
        });
      if (isFinal(run) || isHolding(run) || deletionTimestamp) continue;
      const admission = this.#refused.get(uid) ?? admit(this.#context, run, now);
      if (admission.type !== "admit") {
        this.#chores.set(run, admission);
        continue;
      }
      this.#deadline = Math.min(this.#deadline, Math.max(queueDeadline(run), now + 1000));
      const avoid = run.status.retries?.flatMap(({ faultyDevices }) => faultyDevices);
      const { request } = admission;
      candidates.push({
        uid,
        name,
        request,
        avoid,
        object: run,
        priority: run.spec.priority ?? 0,
        createdAt: Date.parse(creationTimestamp),
      });
    }
    return candidates;
  }

  #taskFor(run: TestRun, chore: Chore): (() => Promise<void>) | undefined {
    const write = (update: Update): (() => Promise<void>) | undefined =>
      statusTask(this.#context, run, update);
    if (chore.type !== "resolve-trial") {
      const phase =
        chore.type === "end" ? chore.phase : chore.type === "wait" ? "Queued" : run.status.phase;
      return write({
        reason: chore.reason,
        status: { ...run.status, phase, message: chore.message },
      });
    }
    return async () => {
      const trial = await this.#context.resolveTrial(chore.name);
      if ("problem" in trial) return this.refuse(run, trial.problem);
      const message = `The trial is ${trial.folder}`;
      await write({
        reason: "Queued",
        status: { ...run.status, phase: "Queued", message, trial: trial.folder },
      })?.();
    };
  }

  #start(uid: string, task: () => Promise<void>): void {
    this.#writes++;
    this.#work.start(uid, () => task().finally(() => this.#writes--));
  }

  #confirm(): void {
    const { runs, configMaps } = this.#context.caches;
    this.#work.start("confirm", async () => {
      const before = runs.values().filter((run) => !isFinal(run));
      await configMaps.relist();
      for (const { metadata } of before) this.#confirmed.add(metadata.uid);
    });
  }
}

function isUnseen({ metadata, status }: TestRun): boolean {
  return status.observedGeneration !== metadata.generation;
}

function refusal(run: TestRun, { reason, message }: Decision & { type: "refuse" }): End {
  const lastError = run.status.retries?.findLast(
    ({ faultyDevices }) => faultyDevices.length > 0,
  )?.message;
  const text = reason === "NoOtherHardware" ? `${lastError} (${message})` : message;
  return { ...errored(reason, text), tentative: true };
}
