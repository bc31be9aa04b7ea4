import type { Allocation } from "../../../core/allocation/allocate.ts";
import { isFinal, type TestRun } from "../../../core/api/test-run.ts";
import type { LabConfig } from "../../../core/config/lab-config.ts";
import { ConfigError } from "../../../core/documents/problems.ts";
import type { Ledger } from "../../../core/ledger/ledger.ts";
import { decide, type Decision, type WaitingRun } from "../../../core/planner/decide.ts";
import type { Request } from "../../../core/request/request.ts";
import type { Context } from "../../context.ts";
import type { QueueEntry } from "../../overview.ts";
import type { Work } from "../../work.ts";
import { admit, errored, queueDeadline, type End } from "./admission.ts";
import { runOf } from "../attempt.ts";
import { StatusWrites } from "./status-writes.ts";
import { reasonOf } from "../status.ts";
import { statusMessages, type Waiting } from "./messages.ts";

export interface Offer {
  run: TestRun;
  lab: LabConfig;
  request: Request;
  allocation: Allocation;
}

type Candidate = WaitingRun & { request: Request; object: TestRun };

/** The runs without a holder: it puts them before the planner, and tells them why they wait. */
export class Queue {
  readonly #context: Context;
  readonly #work: Work;
  /** Runs that fit the pool and still cannot be run, by uid. */
  readonly #refused = new Map<string, End>();
  readonly #writes: StatusWrites;
  #waiting: Waiting[] = [];
  #deadline = 0;

  constructor(context: Context, work: Work) {
    this.#context = context;
    this.#work = work;
    this.#writes = new StatusWrites(context, work, (run, message) => this.refuse(run, message));
    context.configuration.onChange(() => this.invalidate());
    context.caches.runs.onChange((change) => {
      const { metadata, status } = change.object;
      if (change.type === "gone" || isFinal(change.object)) this.#refused.delete(metadata.uid);
      // Most changes are our own messages, which alter no decision.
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

  decide(ledger: Ledger, nodeProblem: (node: string) => string | undefined): Offer[] {
    const lab = this.#context.configuration.labConfig();
    const held = new Set(ledger.holders.map(({ uid }) => uid));
    const waiting = this.#admitAll(({ metadata }) => held.has(metadata.uid));
    if (lab instanceof ConfigError) {
      this.#tellAll(waiting, "PoolInvalid", `Waiting for the pool to be mended: ${lab.message}`);
      return [];
    }
    const offers: Offer[] = [];
    const blocked: Waiting[] = [];
    for (const decision of decide({ lab, ledger, nodeProblem, waiting })) {
      const { object: run, request } = decision.run;
      if (decision.type === "grant")
        offers.push({ run, lab, request, allocation: decision.allocation });
      else if (decision.type === "wait") blocked.push({ ...decision, run });
      else this.#writes.set(run, refusal(run, decision));
    }
    this.#tell(blocked);
    return offers;
  }

  /** In place of decisions while the ledger cannot be read: tells the waiting runs why. */
  hold(problem: string): void {
    const mayHold = ({ status }: TestRun): boolean =>
      status.phase === "Starting" || status.phase === "Running";
    this.#tellAll(this.#admitAll(mayHold), "LedgerUnreadable", problem);
  }

  /** Starts the status writes that the last decisions call for. */
  writeStatuses(): void {
    if (!this.isStale) this.#writes.start();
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
        this.#writes.set(run, { type: "wait", reason, message });
      }
    }
  }

  #admitAll(isHolding: (run: TestRun) => boolean): Candidate[] {
    const now = Date.now();
    const candidates: Candidate[] = [];
    this.#writes.clear();
    this.#deadline = Infinity;
    for (const run of this.#context.caches.runs.values()) {
      const { uid, name, creationTimestamp, deletionTimestamp } = run.metadata;
      if (isFinal(run) && isUnseen(run))
        this.#writes.set(run, {
          type: "settle",
          reason: reasonOf(run) ?? "Ended",
          message: run.status.message ?? "",
        });
      if (isFinal(run) || isHolding(run) || deletionTimestamp) continue;
      const admission = this.#refused.get(uid) ?? admit(this.#context, run, now);
      if (admission.type !== "admit") {
        this.#writes.set(run, admission);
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
