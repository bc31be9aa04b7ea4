// Decides what to try next: what is most likely to show something new, with a share of the time for each area.
import { type Area, AREAS, type Probe } from "./probe.ts";
import type { Chance } from "./random.ts";

const SHARES: Record<Area, number> = { consoles: 2, settings: 1, disturbances: 2 };

interface Entry {
  probe: Probe;
  /** Its prior, times a factor from the seed. */
  weight: number;
}

export class Queue {
  readonly total = new Map<Area, number>();
  readonly tried = new Map<Area, number>();
  readonly #entries: Map<Probe, Entry>;
  readonly #waiting: Set<Entry>;
  readonly #spentMs = new Map<Area, number>();
  readonly #traits = new Map<string, { taken: number; news: number }>();

  constructor(probes: readonly Probe[], chance: Chance) {
    const entries = probes.map((probe) => ({
      probe,
      weight: probe.prior * (0.7 + 0.6 * chance(probe.title)),
    }));
    this.#entries = new Map(entries.map((entry) => [entry.probe, entry]));
    this.#waiting = new Set(entries);
    for (const { area } of probes) add(this.total, area, 1);
  }

  /** The probes of one test, or none if all have been taken. The basic ones come first, and even when it is late. */
  next(isLate: boolean): Probe[] {
    const basic = [...this.#waiting].filter(({ probe }) => probe.isBasic);
    const waiting = isLate || basic.length > 0 ? basic : [...this.#waiting];
    const due = (area: Area): number => (this.#spentMs.get(area) ?? 0) / SHARES[area];
    const [area] = AREAS.filter((each) => waiting.some(({ probe }) => probe.area === each)).sort(
      (a, b) => due(a) - due(b),
    );
    let candidates = waiting.filter(({ probe }) => probe.area === area);
    const taken: Probe[] = [];
    while (candidates.length > 0 && taken.length < (taken[0]?.perTest ?? 1)) {
      const scores = candidates.map((entry) => this.#score(entry));
      const best = candidates[scores.indexOf(scores.reduce((a, b) => Math.max(a, b)))];
      if (!best) break;
      const { probe } = best;
      taken.push(probe);
      this.#waiting.delete(best);
      for (const trait of probe.traits) this.#record(trait).taken++;
      candidates = candidates.filter(
        (each) =>
          each !== best && each.probe.group === probe.group && each.probe.perTest === probe.perTest,
      );
    }
    // So that another job takes another area meanwhile.
    if (area) add(this.#spentMs, area, 1);
    return taken;
  }

  charge(area: Area, milliseconds: number): void {
    add(this.#spentMs, area, milliseconds);
  }

  done(probe: Probe, hasShownNews: boolean): void {
    add(this.tried, probe.area, 1);
    if (hasShownNews) for (const trait of probe.traits) this.#record(trait).news++;
  }

  /** Those that are much like one with a finding would mostly show the same cause again. */
  postpone({ traits: [own] }: Probe): void {
    for (const entry of this.#waiting) if (entry.probe.traits[0] === own) entry.weight /= 4;
  }

  drop(isFutile: (probe: Probe) => boolean): void {
    for (const entry of this.#waiting) if (isFutile(entry.probe)) this.#waiting.delete(entry);
  }

  /** For one that its test has not reached. One that has broken the test off leads a later one. */
  giveBack(probe: Probe, isNext: boolean): void {
    const entry = this.#entries.get(probe);
    if (!entry) return;
    this.#waiting.add(entry);
    if (isNext) entry.weight *= 3;
    for (const trait of probe.traits) this.#record(trait).taken--;
  }

  /** A trait counts for less the more often it has been tried, and the less that has shown. */
  #score({ probe, weight }: Entry): number {
    return probe.traits.reduce((score, trait) => {
      const { taken = 0, news = 0 } = this.#traits.get(trait) ?? {};
      return score * ((1 + news / 2) / (1 + taken)) ** 0.3;
    }, weight);
  }

  #record(trait: string): { taken: number; news: number } {
    const record = this.#traits.get(trait) ?? { taken: 0, news: 0 };
    this.#traits.set(trait, record);
    return record;
  }
}

function add<Key>(counts: Map<Key, number>, key: Key, amount: number): void {
  counts.set(key, (counts.get(key) ?? 0) + amount);
}
