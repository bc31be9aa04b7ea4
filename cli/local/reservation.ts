// One run's place in the queue of a `state_dir`, and then its hold on the hardware.
import { randomUUID } from "node:crypto";
import { closeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Allocation } from "../../core/planning/allocation/allocate.ts";
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { clearHealth, recordFault } from "../../core/planning/ledger/health.ts";
import { grant, release, type Holder, type Ledger } from "../../core/planning/ledger/ledger.ts";
import { decide, type Ruling, type WaitingRun } from "../../core/planning/planner/decide.ts";
import type { Request } from "../../core/lab/request/request.ts";
import { formatSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import type { RunResult } from "../../core/results/run-result.ts";
import type { Jobs } from "./jobs.ts";
import { TICKET_VERSION, type State, type StateDir, type Ticket } from "./state-dir.ts";

// A holder's death makes no event, so waiting runs look again at this interval.
const POLL_MS = 250;
/** A waiting process that is suspended loses what is kept for it, but not its place. */
const SUSPENDED_AFTER_MS = 10_000;

export interface Held {
  readonly type: "held";
  readonly allocation: Allocation;
  readonly holder: Holder;
  readonly freeJob: () => void;
}

export interface Waiting {
  readonly jobs: Jobs;
  readonly signal: AbortSignal;
  readonly avoid: readonly string[];
  readonly onWait: (message: string) => void;
}

/** What the planner says of one run, given the holders and the waiting runs older than it. */
export function rulingFor(lab: LabConfig, state: State, run: WaitingRun): Ruling {
  const ahead = [...state.tickets].flatMap(([uid, ticket]) => {
    if (!ticket || Date.now() - ticket.updatedAt > SUSPENDED_AFTER_MS) return [];
    const isOlder = (ticket.createdAt - run.createdAt || uid.localeCompare(run.uid)) < 0;
    return isOlder ? { name: `${ticket.name}, ahead in the queue`, claims: ticket.kept } : [];
  });
  const holders = [...state.ledger.holders, ...state.reservedByOriginal];
  const held = new Set(holders.flatMap((holder) => holder.claims));
  const kept = ahead.map(({ name, claims }) => ({
    name,
    claims: claims.filter((claim) => !held.has(claim)),
  }));
  const ledger = { holders: [...holders, ...kept], health: state.ledger.health };
  const [decision] = decide({ lab, ledger, waiting: [run] });
  if (!decision) throw new Error("the planner gave no decision");
  return decision;
}

export class Reservation {
  readonly #state: StateDir;
  readonly #lab: LabConfig;
  readonly #request: Request;
  readonly #uid = randomUUID();
  readonly #name: string;
  readonly #createdAt = performance.timeOrigin + performance.now();
  #attempt = 0;
  #descriptor: number | undefined;

  constructor(state: StateDir, lab: LabConfig, request: Request) {
    this.#state = state;
    this.#lab = lab;
    this.#request = request;
    this.#name = `${formatSuiteSpec(request)} (pid ${process.pid})`;
  }

  /** The hold lasts while any process has one of these open. */
  get descriptors(): number[] {
    return this.#descriptor === undefined ? [] : [this.#descriptor];
  }

  async acquire(waiting: Waiting): Promise<Held | Extract<Ruling, { type: "refuse" }>> {
    const { jobs, signal, avoid, onWait } = waiting;
    this.#attempt++;
    let said = "";
    for (;;) {
      // A run that waits for devices leaves its place to one that can have them.
      const freeJob = await jobs.take();
      const outcome = await this.#state
        .transact((state) => (signal.throwIfAborted(), this.#ask(state, avoid)), signal)
        .catch((error: unknown) => {
          freeJob();
          throw error;
        });
      if (outcome.type === "held") return { ...outcome, freeJob };
      freeJob();
      if (outcome.type === "refuse") return outcome;
      if (outcome.message !== said) onWait((said = outcome.message));
      await sleep(POLL_MS, undefined, { signal });
    }
  }

  async release(holder: Holder, result: RunResult | undefined): Promise<void> {
    await this.#state.transact(({ ledger }) => {
      this.#state.writeLedger(withHealth(release(ledger, holder), holder, result));
      this.#writeTicket({ kept: [] });
    });
  }

  /** Ends the ticket, and with it anything still held. */
  async close(): Promise<void> {
    if (this.#descriptor === undefined) return;
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
    await this.#state.transact(() => this.#state.dropTicket(this.#uid));
  }

  async #ask(
    state: State,
    avoid: readonly string[],
  ): Promise<Omit<Held, "freeJob"> | Exclude<Ruling, { type: "grant" }>> {
    this.#descriptor ??= await this.#state.openTicket(this.#uid);
    const request = this.#request;
    const run = { uid: this.#uid, name: this.#name, attempt: this.#attempt };
    const waiting = { ...run, priority: 0, createdAt: this.#createdAt, request, avoid };
    const verdict = rulingFor(this.#lab, state, waiting);
    if (verdict.type !== "grant") {
      this.#writeTicket({ kept: verdict.type === "wait" ? verdict.kept : [] });
      return verdict;
    }
    const { allocation } = verdict;
    const { ledger, holder } = grant(state.ledger, { run, request, allocation, now: new Date() });
    this.#writeTicket({ kept: [], holder });
    this.#state.writeLedger(ledger);
    return { type: "held", allocation, holder };
  }

  #writeTicket(content: Pick<Ticket, "kept" | "holder">): void {
    const times = { createdAt: this.#createdAt, updatedAt: Date.now() };
    const ticket = { version: TICKET_VERSION, name: this.#name, ...times, ...content } as const;
    this.#state.writeTicket(this.#uid, ticket);
  }
}

/** Without an operator nobody is told of a quarantine, so errors only send a device to the back. */
function withHealth(ledger: Ledger, holder: Holder, result: RunResult | undefined): Ledger {
  if (result?.outcome === "Passed") {
    const ids = holder.devices.map((device) => device.id);
    return clearHealth(ledger, ids);
  }
  const policy = { now: new Date(), quarantineAfter: Infinity };
  return (result?.faults ?? []).reduce((next, fault) => recordFault(next, fault, policy), ledger);
}
