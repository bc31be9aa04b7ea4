// The planner: a pure function from a snapshot of the lab to a decision for each waiting run.
//
// A blocked run has things kept for it from the fewest, oldest holders that would make it fit.
// Later runs get none of those and only add younger holders, so its wait never grows.
import type { Allocation, Attempt } from "../allocation/allocate.ts";
import { describeImpossible, describeLack, listSome } from "../allocation/explain.ts";
import { needsOf, pinTo, type Need } from "../allocation/needs.ts";
import { sitesOf } from "../allocation/sites.ts";
import type { LabConfig } from "../../lab/config/lab-config.ts";
import type { Ledger } from "../ledger/ledger.ts";
import type { Request } from "../../lab/request/request.ts";
import { inSpectrum, LOCAL_NODE } from "../../lab/resources/claims.ts";
import type { Entry, Pool } from "../../lab/resources/pool.ts";
import { Outlook, type Occupant } from "./outlook.ts";
import { Seeker, type Circumstances, type Prospect } from "./prospect.ts";

export interface WaitingRun {
  readonly uid: string;
  readonly name: string;
  readonly priority: number;
  /** Milliseconds since the epoch. Runs of equal priority and age keep the order given. */
  readonly createdAt: number;
  readonly request: Pick<Request, "key" | "wants" | "modifiers" | "config">;
  /** Ids of devices that failed an earlier attempt. */
  readonly avoid?: readonly string[];
  /** Ids of devices that it must get. Each serves the first want that it fits and no earlier took. */
  readonly pins?: readonly string[] | undefined;
  /** Makes the run a health check: it must get the device with this id, even in quarantine. */
  readonly checks?: string | undefined;
}

export interface Snapshot<Run extends WaitingRun = WaitingRun> {
  readonly lab: LabConfig;
  readonly ledger: { readonly holders: readonly Occupant[]; readonly health: Ledger["health"] };
  /** Why a node of the pool can take no run ("is cordoned"), or undefined if it can. */
  readonly nodeProblem?: (node: string) => string | undefined;
  readonly waiting: readonly Run[];
}

export type Ruling =
  | { readonly type: "grant"; readonly allocation: Allocation }
  /** `lacks` is the part of `message` that names no other run. */
  | {
      readonly type: "wait";
      readonly reason: "Busy" | "Unavailable";
      readonly lacks: string;
      readonly message: string;
      /** The claims that later runs are kept away from. */
      readonly kept: readonly string[];
    }
  | {
      readonly type: "refuse";
      readonly reason: "Unsatisfiable" | "NoOtherHardware";
      readonly message: string;
    };

export type Decision<Run extends WaitingRun = WaitingRun> = Ruling & { readonly run: Run };

/** The decisions are in queue order: priority, then age. */
export function decide<Run extends WaitingRun>(snapshot: Snapshot<Run>): Decision<Run>[] {
  const cycle = new Cycle(snapshot);
  return inQueueOrder(snapshot.waiting).map((run) => ({ ...cycle.decide(run), run }));
}

export function inQueueOrder<Run extends WaitingRun>(waiting: readonly Run[]): Run[] {
  return waiting.toSorted((a, b) => b.priority - a.priority || a.createdAt - b.createdAt);
}

class Cycle {
  readonly #world: Circumstances;
  readonly #nodeProblem: (node: string) => string | undefined;
  /** A run behind an equal one waits for the same things, and needs nothing more kept for it. */
  readonly #denied = new Map<string, Ruling>();

  constructor({ lab, ledger, nodeProblem }: Snapshot) {
    const outlook = new Outlook();
    for (const holder of ledger.holders) outlook.hold(whereItIsNow(lab.pool, holder));
    const errors = new Map(Object.entries(ledger.health).map(([id, each]) => [id, each.errors]));
    this.#nodeProblem = nodeProblem ?? (() => undefined);
    const offline = new Set(lab.pool.nodes.filter(this.#nodeProblem));
    this.#world = { lab, outlook, errors, offline, withheld: withheld(lab, ledger.health) };
  }

  decide(run: WaitingRun): Ruling {
    const key = [run.request.key, run.checks, ...(run.pins ?? []), "/", ...(run.avoid ?? [])].join(
      " ",
    );
    const verdict = this.#denied.get(key) ?? this.#decideAfresh(run);
    if (verdict.type !== "grant") this.#denied.set(key, verdict);
    return verdict;
  }

  #decideAfresh(run: WaitingRun): Ruling {
    const { lab, outlook } = this.#world;
    const needs = (run.pins ?? []).reduce<Need[] | undefined>(
      (before, id) => before && pinTo(before, id),
      needsOf(lab, run.request),
    );
    if (!needs) {
      const message =
        "Can never fit: a device that the run must have has left the pool, or changed";
      return { type: "refuse", reason: "Unsatisfiable", message };
    }
    const seeker = this.#seekerFor(run, needs);
    if (!seeker) {
      const message = `Can never fit: the run has no use for ${run.checks}, which it is to check`;
      return { type: "refuse", reason: "Unsatisfiable", message };
    }
    const prospect = seeker.earliest();
    if (!prospect) return this.#withoutProspect(seeker);
    const occupant = { name: run.name, claims: prospect.allocation.claims };
    if (prospect.turn === 0) {
      outlook.hold(occupant);
      return { type: "grant", allocation: prospect.allocation };
    }
    const verdict = this.#busy(seeker, prospect);
    outlook.keepFor(occupant);
    return verdict;
  }

  #seekerFor({ avoid = [], checks }: WaitingRun, needs: Need[]): Seeker | undefined {
    if (checks === undefined) return new Seeker(this.#world, needs, avoid);
    const pinned = pinTo(needs, checks);
    if (!pinned) return undefined;
    const alone = new Map([...this.#world.withheld].filter(([id]) => id !== checks));
    const seeker = new Seeker({ ...this.#world, withheld: alone }, pinned, avoid);
    if (seeker.earliest()) return seeker;
    // Devices that need each other, such as a lab's only two modems, are checked together.
    return new Seeker({ ...this.#world, withheld: withheld(this.#world.lab, {}) }, pinned, avoid);
  }

  #busy(seeker: Seeker, { turn, site, allocation }: Prospect): Ruling {
    const last = seeker.attempt(site, turn - 1);
    const onNode = site.node === LOCAL_NODE ? "" : ` on ${site.node}`;
    const inChamber = site.chamber === undefined ? "" : ` in the chamber ${site.chamber}`;
    const on = inChamber + (site.isSpread ? "" : onNode);
    const lacks = `Waiting for ${last.ok ? "resources" : describeLack(last)}${on}`;
    const { holders, ahead } = this.#world.outlook.whoHas(allocation.claims);
    const who = [
      ...(holders.length > 0 ? [`held by ${listSome(holders)}`] : []),
      ...(ahead.length > 0 ? [`kept for ${listSome(ahead)}, ahead in the queue`] : []),
    ];
    const message = `${lacks}: ${who.join("; ")}`;
    return { type: "wait", reason: "Busy", lacks, message, kept: allocation.claims };
  }

  #withoutProspect(seeker: Seeker): Ruling {
    const { lab, offline } = this.#world;
    const sites = sitesOf(lab.pool);
    const onlineFirst = sites.toSorted(
      (a, b) => Number(offline.has(a.node)) - Number(offline.has(b.node)),
    );
    for (const site of onlineFirst) {
      const attempt = seeker.ideally(site, "not avoided");
      if (attempt.ok) return this.#unavailable(attempt.allocation);
    }
    const failures = [];
    // Among equally near sites, a chamber tells more.
    for (const site of sites.toSorted((a, b) => Number(!a.chamber) - Number(!b.chamber))) {
      const attempt = seeker.ideally(site, "all");
      if (attempt.ok) {
        const message = "No other hardware in the pool fits this run";
        return { type: "refuse", reason: "NoOtherHardware", message };
      }
      failures.push({ site, attempt });
    }
    const closest = failures.reduce((a, b) => (missing(b.attempt) < missing(a.attempt) ? b : a));
    const why = describeImpossible(lab, closest.attempt, closest.site);
    return { type: "refuse", reason: "Unsatisfiable", message: `Can never fit: the run ${why}` };
  }

  #unavailable({ node, elsewhere, entries, claims }: Allocation): Ruling {
    const offline = [node, ...elsewhere.values()].filter(this.#nodeProblem);
    const reasons = new Set([
      ...offline.map((name) => `node ${name} ${this.#nodeProblem(name)}`),
      ...entries.flatMap((entry) => disabledReason(entry) ?? []),
      ...claims.flatMap((claim) => this.#world.withheld.get(claim) ?? []),
    ]);
    const message = `Waiting for unavailable hardware: ${listSome([...reasons])}`;
    return { type: "wait", reason: "Unavailable", lacks: message, message, kept: [] };
  }
}

/** An edit of the pool may have put a holder's BTS in another chamber, and so its frequencies. */
function whereItIsNow(pool: Pool, holder: Occupant): Occupant {
  if (!holder.claims.some((claim) => claim.startsWith("arfcn:"))) return holder;
  const held = new Set(holder.claims);
  const stations = pool.ofKind("bts").filter(({ id }) => held.has(id));
  for (const spectrum of new Set(stations.map(({ chamber }) => pool.spectrumOf(chamber))))
    for (const claim of holder.claims) held.add(inSpectrum(claim, spectrum));
  return { ...holder, claims: [...held] };
}

function disabledReason(entry: Entry): string | undefined {
  return entry.disabled && `${entry.kind} "${entry.label}" is disabled (${entry.disabled})`;
}

function withheld({ pool }: LabConfig, health: Ledger["health"]): Map<string, string> {
  const reasons = new Map<string, string>();
  for (const entry of pool.entries) {
    // A disabled frequency is closed to a BTS that fixes it, too.
    const disabled = entry.kind === "arfcn" ? disabledReason(entry) : undefined;
    if (disabled) reasons.set(entry.id, disabled);
    if (health[entry.id]?.quarantined) {
      reasons.set(entry.id, `${entry.kind} "${entry.label}" is quarantined`);
    }
  }
  return reasons;
}

/** How far a node is from serving the request; later kinds mean that earlier ones were served. */
function missing({ shortage, needs }: Extract<Attempt, { ok: false }>): number {
  if (shortage.type !== "entries") return 0;
  const failedAtFirst = ["bts", "ip_address"].includes(needs[0]?.kind ?? "");
  return (shortage.wants.length - shortage.available) * (failedAtFirst ? 1000 : 1);
}
