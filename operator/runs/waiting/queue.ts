import type { Allocation } from "../../../core/planning/allocation/allocate.ts";
import { isOnAnyNode } from "../../../core/cluster/attempt-pods.ts";
import { ANNOTATIONS, attemptName } from "../../../core/cluster/names.ts";
import { parseJson } from "../../../core/documents/json.ts";
import { hasOwnLab, isFinal, type TestRun } from "../../../core/cluster/test-run.ts";
import { deviceChoice, type DeviceChoice } from "../../../core/cluster/triage.ts";
import type { LabConfig } from "../../../core/lab/config/lab-config.ts";
import { ConfigError } from "../../../core/documents/problems.ts";
import type { Ledger } from "../../../core/planning/ledger/ledger.ts";
import { decide, inQueueOrder, type Decision } from "../../../core/planning/planner/decide.ts";
import type { Request } from "../../../core/lab/request/request.ts";
import type { Context } from "../../context.ts";
import type { QueueEntry } from "../../overview.ts";
import type { Work } from "../../work.ts";
import { nextAttempt, runOf } from "../attempt.ts";
import { isRestored } from "../record.ts";
import { reasonOf } from "../status.ts";
import { admit, errored, queueDeadline, type Candidate, type End } from "./admission.ts";
import { statusMessages, type Waiting } from "./messages.ts";
import { takePlace } from "./own-labs.ts";
import { QuotaShortages } from "./quota.ts";
import { StatusWrites } from "./status-writes.ts";

const SOON_MS = 1000;

export interface Offer {
  run: TestRun;
  lab: LabConfig;
  request: Request;
  allocation: Allocation;
}

export interface Obstacles {
  nodeProblem: (node: string) => string | undefined;
  /** An attempt that a quota turned back must be cleared away before it is made again. */
  isNameTaken: (name: string) => boolean;
}

/** What one decision has come to so far. */
interface Round extends Pick<Obstacles, "isNameTaken"> {
  offers: Offer[];
  blocked: Waiting[];
  /** Why no further run may start. */
  shortage?: string | undefined;
}

/** The runs without a holder: it puts them before the planner, and tells them why they wait. */
export class Queue {
  readonly #quotas = { devices: new QuotaShortages(), ownLab: new QuotaShortages() };
  readonly #context: Context;
  readonly #work: Work;
  /** Runs that fit the pool and still cannot be run, by uid. */
  readonly #refused = new Map<string, End>();
  readonly #writes: StatusWrites;
  /** Finished runs are most of all runs, and need no look unless their spec has changed. */
  readonly #unsettled: () => TestRun[];
  #waiting: Waiting[] = [];
  #deadline = 0;

  constructor(context: Context, work: Work) {
    this.#context = context;
    this.#work = work;
    this.#unsettled = context.caches.runs.subset((run) =>
      isFinal(run) ? isUnseen(run) : !isRestored(run),
    );
    this.#writes = new StatusWrites(context, work, {
      refuse: (run, message) => this.refuse(run, message),
      unsettled: this.#unsettled,
    });
    context.caches.pods.onChange(({ type }) => {
      if (type === "gone")
        for (const quota of Object.values(this.#quotas)) quota.expectRoom(Date.now());
    });
    context.configuration.onChange(() => this.invalidate());
    context.caches.runs.onChange((change) => {
      const { metadata, status } = change.object;
      if (change.type === "gone" || isFinal(change.object)) this.#refused.delete(metadata.uid);
      // Most changes are our own messages, which alter no decision.
      const before = change.type === "changed" ? change.before : undefined;
      const same =
        before &&
        before.metadata.generation === metadata.generation &&
        before.status.trial === status.trial &&
        before.status.held === status.held;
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

  /** The offers of devices come first. */
  decide(ledger: Ledger, { nodeProblem, isNameTaken }: Obstacles): Offer[] {
    const { configuration, settings } = this.#context;
    const held = new Set(ledger.holders.map(({ uid }) => uid));
    const all = this.#admitAll(({ metadata }) => held.has(metadata.uid));
    const round: Round = { offers: [], blocked: [], isNameTaken };
    const holders = ledger.holders.filter((holder) => !isOnAnyNode(holder));

    const forDevices = all.filter(({ object }) => !hasOwnLab(object.spec));
    this.#serve(round, configuration.labConfig(), forDevices, (lab) =>
      decide({
        lab,
        ledger: this.#withHolds({ ...ledger, holders }),
        nodeProblem,
        waiting: forDevices,
      }),
    );
    // What room the quota gets is for the runs on devices.
    round.shortage = round.blocked.find(({ reason }) => reason === "OverQuota")?.message;
    const withOwnLab = all.filter(({ object }) => hasOwnLab(object.spec));
    const { maxRunning: limit } = settings.rehearsals;
    const places = { limit, free: limit - (ledger.holders.length - holders.length) };
    // One by one, since they are not all planned on the same lab.
    for (const run of inQueueOrder(withOwnLab)) {
      const lab = configuration.labToRehearse(run.object.spec.virtual === true);
      this.#serve(round, lab, [run], (sound) => [takePlace(sound, run, places)]);
    }

    if (round.blocked.some(({ reason }) => reason === "OverQuota"))
      this.#deadline = Math.min(this.#deadline, Date.now() + SOON_MS);
    this.#tell(round.blocked);
    return round.offers;
  }

  /** Their pods ask for other resources, so one kind may fit a quota that the other does not. */
  quotaOf(isOwnLab: boolean): QuotaShortages {
    return this.#quotas[isOwnLab ? "ownLab" : "devices"];
  }

  #serve(
    { offers, blocked, isNameTaken, shortage }: Round,
    lab: LabConfig | ConfigError,
    candidates: Candidate[],
    plan: (lab: LabConfig) => Decision<Candidate>[],
  ): void {
    const blockAll = (reason: string, message: string): void => {
      for (const each of allWaiting(candidates, reason, message)) blocked.push(each);
    };
    if (lab instanceof ConfigError)
      return blockAll("PoolInvalid", `Waiting for the pool to be mended: ${lab.message}`);
    const { problem } = this.#context.artifacts;
    if (problem)
      return blockAll("VolumeUnwritable", `Waiting for the volume to be mended: ${problem}`);
    for (const decision of plan(lab)) {
      const { object: run, request } = decision.run;
      if (decision.type === "wait" && decision.reason === "Unavailable" && isSwap(run))
        this.#writes.set(run, errored("NoOtherHardware", decision.message));
      else if (decision.type === "wait") blocked.push({ ...decision, run });
      else if (decision.type === "refuse") this.#writes.set(run, refusal(run, decision));
      else {
        const { allocation } = decision;
        const isTaken = isNameTaken(attemptName({ ...run.metadata, attempt: nextAttempt(run) }));
        const message =
          shortage ?? this.quotaOf(hasOwnLab(run.spec)).admit(allocation, Date.now(), isTaken);
        if (message === undefined) offers.push({ run, lab, request, allocation });
        else blocked.push({ run, reason: "OverQuota", message, lacks: message });
      }
    }
  }

  /** In place of decisions while the ledger cannot be read: tells the waiting runs why. */
  hold(problem: string): void {
    const mayHold = ({ status }: TestRun): boolean =>
      status.phase === "Starting" || status.phase === "Running";
    this.#tell(allWaiting(this.#admitAll(mayHold), "LedgerUnreadable", problem));
  }

  /** Starts the status writes that the last decisions call for. */
  writeStatuses(): void {
    if (!this.isStale) this.#writes.start();
  }

  /** Those who wait are told who has their devices, and until when. */
  #withHolds(ledger: Ledger): Ledger {
    const holders = ledger.holders.map((holder) => {
      const held = runOf(this.#context.caches.runs, holder)?.status.held;
      return held ? { ...holder, name: `${holder.name} (${held})` } : holder;
    });
    return { ...ledger, holders };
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
    // The writes are made in this order, and a run on devices must not wait behind the others'.
    const rank = ({ spec }: TestRun): number => Number(hasOwnLab(spec));
    for (const run of this.#unsettled().toSorted((a, b) => rank(a) - rank(b))) {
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
      this.#deadline = Math.min(this.#deadline, Math.max(queueDeadline(run), now + SOON_MS));
      const { request } = admission;
      candidates.push({
        uid,
        name,
        request,
        ...devicesFor(run),
        checks: this.#context.configuration.deviceCheckedBy(run),
        object: run,
        priority: run.spec.priority ?? 0,
        createdAt: Date.parse(creationTimestamp),
      });
    }
    return candidates;
  }
}

function allWaiting(candidates: Candidate[], reason: string, message: string): Waiting[] {
  return candidates.map(({ object: run }) => ({ run, reason, message, lacks: message }));
}

function devicesAskedBy({ metadata }: TestRun): DeviceChoice | undefined {
  return parseJson(deviceChoice, metadata.annotations?.[ANNOTATIONS.devices]);
}

/** A follow-up on other devices. Its triage can do without it, so it waits for no repair. */
function isSwap(run: TestRun): boolean {
  return (devicesAskedBy(run)?.avoid.length ?? 0) > 0;
}

function devicesFor(run: TestRun): DeviceChoice {
  const asked = devicesAskedBy(run);
  const faulty = run.status.retries?.flatMap(({ faultyDevices }) => faultyDevices) ?? [];
  return { pins: asked?.pins ?? [], avoid: [...(asked?.avoid ?? []), ...faulty] };
}

function isUnseen({ metadata, status }: TestRun): boolean {
  return status.observedGeneration !== metadata.generation;
}

function refusal(run: TestRun, { reason, message }: Decision & { type: "refuse" }): End {
  const lastError = run.status.retries?.findLast(
    ({ faultyDevices }) => faultyDevices.length > 0,
  )?.message;
  const text = reason === "NoOtherHardware" && lastError ? `${lastError} (${message})` : message;
  return { ...errored(reason, text), tentative: true };
}
