// The earliest turn at which one run would fit, and what it would get then.
import { allocate, EVERYTHING, type Allocation, type Attempt } from "../allocation/allocate.ts";
import type { Offer } from "../allocation/allocate.ts";
import type { Need, Option } from "../allocation/needs.ts";
import { sitesOf, type Site } from "../allocation/sites.ts";
import type { LabConfig } from "../../lab/config/lab-config.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import type { Outlook } from "./outlook.ts";

export interface Prospect {
  readonly turn: number;
  readonly site: Site;
  readonly allocation: Allocation;
}

export interface Circumstances {
  readonly lab: LabConfig;
  /** Lab errors by device id. */
  readonly errors: ReadonlyMap<string, number>;
  readonly outlook: Outlook;
  /** Claims of disabled entries and quarantined devices, each with the reason. */
  readonly withheld: ReadonlyMap<string, string>;
  readonly offline: ReadonlySet<string>;
}

// Being busy anyway counts for more than any number of errors.
const STEP = 1000;
// More than the errors of all devices of a run.
const ANOTHER_NODE = 1e9;

export class Seeker {
  readonly #world: Circumstances;
  readonly #needs: readonly Need[];
  readonly #avoid: readonly string[];

  constructor(world: Circumstances, needs: readonly Need[], avoid: readonly string[]) {
    this.#world = world;
    this.#needs = needs;
    this.#avoid = avoid;
  }

  /** The earliest prospect at any site. Among equals, one on a single node, the healthiest, the first. */
  earliest(): Prospect | undefined {
    const { lab, offline } = this.#world;
    const sites = sitesOf(lab.pool).filter(({ node }) => !offline.has(node));
    const bounds = sites.map((site) => ({ site, bound: this.#lowerBound(site) }));
    let best: (Prospect & { drawbacks: number }) | undefined;
    for (const { site, bound } of bounds.sort((a, b) => a.bound - b.bound)) {
      if (bound === Infinity || (best && bound > best.turn)) break;
      if (best?.drawbacks === 0 && bound === best.turn) break;
      const prospect = this.#earliestOn(site, bound);
      if (!prospect) continue;
      const drawbacks = this.#drawbacks(prospect.allocation);
      const isBetter = !best || (prospect.turn - best.turn || drawbacks - best.drawbacks) < 0;
      if (isBetter) best = { ...prospect, drawbacks };
    }
    return best;
  }

  /** With what is usable, and free by `turn`. */
  attempt(site: Site, turn: number): Attempt {
    const { lab, outlook, withheld } = this.#world;
    // Whatever the awaited run holds comes back with it, so keeping that costs others the least.
    const inconvenience = (option: Option): number => {
      const at = outlook.turnOf(option);
      return at === turn ? 0 : STEP * (at === 0 ? 1 : 2);
    };
    const offer: Offer = {
      allows: (option) => this.#isUsable(option) && outlook.turnOf(option) <= turn,
      allowsFrequency: (claim) => !withheld.has(claim) && outlook.turnOfClaim(claim) <= turn,
      cost: (option) => this.#errors(option.entry) + (turn > 0 ? inconvenience(option) : 0),
    };
    return allocate(lab, this.#needs, site, offer);
  }

  /** As if all were free and in order. What is withheld is taken last. */
  ideally(site: Site, devices: "all" | "not avoided"): Attempt {
    return allocate(this.#world.lab, this.#needs, site, {
      ...EVERYTHING,
      allows: (option) => devices === "all" || !this.#avoid.includes(option.entry.id),
      cost: (option) => (this.#isUsable(option) ? 0 : 1),
    });
  }

  #earliestOn(site: Site, bound: number): Prospect | undefined {
    const at = (turn: number): Prospect | undefined => {
      const attempt = this.attempt(site, turn);
      return attempt.ok ? { turn, site, allocation: attempt.allocation } : undefined;
    };
    const { lastTurn } = this.#world.outlook;
    let found = at(bound) ?? (bound < lastTurn ? at(lastTurn) : undefined);
    for (let tooEarly = bound; found && found.turn - tooEarly > 1;) {
      const middle = Math.floor((tooEarly + found.turn) / 2);
      const earlier = at(middle);
      if (earlier) found = earlier;
      else tooEarly = middle;
    }
    return found;
  }

  /** No sooner than each need, taken alone, has enough options. Mostly this is the answer. */
  #lowerBound(site: Site): number {
    const counts = new Map<Need, number>();
    for (const need of this.#needs) counts.set(need, (counts.get(need) ?? 0) + 1);
    let bound = 0;
    for (const [need, count] of counts) {
      const usable = (need.options.get(site) ?? []).filter((option) => this.#isUsable(option));
      if (usable.length < count) return Infinity;
      const turns = Uint32Array.from(usable.map((option) => this.#world.outlook.turnOf(option)));
      bound = Math.max(bound, turns.sort()[count - 1] ?? 0);
    }
    return bound;
  }

  #isUsable({ entry, claims, elsewhere }: Option): boolean {
    const { withheld, offline } = this.#world;
    if (elsewhere !== undefined && offline.has(elsewhere)) return false;
    if (this.#avoid.includes(entry.id) || entry.disabled !== undefined) return false;
    return withheld.size === 0 || !claims.some((claim) => withheld.has(claim));
  }

  #drawbacks({ entries, elsewhere }: Allocation): number {
    const errors = entries.reduce((sum, entry) => sum + this.#errors(entry), 0);
    return new Set(elsewhere.values()).size * ANOTHER_NODE + errors;
  }

  #errors(entry: Entry): number {
    return Math.min(this.#world.errors.get(entry.id) ?? 0, STEP - 1);
  }
}
