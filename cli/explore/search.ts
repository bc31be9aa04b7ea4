// Tries probes until the time is up, several in a test, and follows up what looks wrong.
import type { Bench } from "./bench.ts";
import { Causes, type Sightings, type Suspect, suspectOf } from "./causes.ts";
import { describe, differencesOf, finished, rankOf } from "./differences.ts";
import { type Finding, Inquiry, type Sample, steady } from "./inquiry.ts";
import { isDeath, type Observation } from "./observation.ts";
import type { Probe } from "./probe.ts";
import type { Queue } from "./queue.ts";
import type { Fact } from "./suite/lib/facts.ts";

/** They share the start of a runner. */
const SUSPECTS_AT_ONCE = 4;
/** Of the time. A fault is followed up at once, and other differences must not starve the search. */
const SHARE_OF_OUTCOMES = 0.3;

export interface SearchOptions {
  bench: Bench;
  queue: Queue;
  hasReference: boolean;
  /** The user has interrupted. */
  signal: AbortSignal;
  /** The time is up. Only the suspects that could still change the verdict, and faults, are followed up then. */
  deadline: AbortSignal;
  onFinding(finding: Finding): void;
}

export class Search {
  readonly findings: Finding[] = [];
  readonly causes = new Causes();
  /** The build's crashes that did not come again. */
  readonly unrepeated: Sightings = new Map();
  /** Why probes could not be tried. */
  readonly troubles: Sightings = new Map();
  readonly #options: SearchOptions;
  readonly #inquiry: Inquiry;
  /** Of disturbances on the reference. */
  readonly #outcomes = new Set<string>();
  readonly #seen = new Set<string>();
  /** For each probe that has shown any: all that it has, the gravest first. */
  #suspects: Suspect[][] = [];
  readonly #spentMs = { all: 0, outcomes: 0 };

  constructor(options: SearchOptions) {
    this.#options = options;
    const { causes } = this;
    this.#inquiry = new Inquiry({
      ...options,
      witness: causes.witness.bind(causes),
      isShared: causes.isShared.bind(causes),
    });
  }

  /** What has not been followed up. */
  get unsettled(): Sightings {
    return new Map(
      this.#open().map(({ suspect }) => [describe(suspect), suspect.probes.at(-1)?.title ?? ""]),
    );
  }

  /** One job. Several can run at once. */
  async work(): Promise<void> {
    const { queue, deadline } = this.#options;
    for (;;) {
      const began = performance.now();
      const isDue = this.#spentMs.outcomes <= SHARE_OF_OUTCOMES * this.#spentMs.all;
      let suspects = this.#takeSuspects(deadline.aborted ? this.findings.length === 0 : isDue);
      const probes = suspects.length > 0 ? [] : queue.next(deadline.aborted);
      if (probes.length + suspects.length === 0) suspects = this.#takeSuspects(!deadline.aborted);
      if (probes.length + suspects.length === 0) return;
      await (probes[0] ? this.#screen(probes) : this.#followUp(suspects));
      const spent = performance.now() - began;
      this.#spentMs.all += spent;
      if (probes[0]) queue.charge(probes[0].area, spent);
      else if (suspects[0]?.kind !== "fault") this.#spentMs.outcomes += spent;
    }
  }

  #open(): { suspect: Suspect; list: Suspect[] }[] {
    const open = this.#suspects.flatMap((list) => {
      const suspect = gravestNews(list, this.causes);
      return suspect ? { suspect, list } : [];
    });
    return open.sort((a, b) => rankOf(a.suspect) - rankOf(b.suspect));
  }

  #takeSuspects(withOutcomes: boolean): Suspect[] {
    const open = this.#open();
    const isFault = open[0]?.suspect.kind === "fault";
    const taken = open
      .filter(
        ({ suspect }, index) =>
          open.findIndex((each) => each.suspect.key === suspect.key) === index,
      )
      .filter(({ suspect }) => (isFault ? suspect.kind === "fault" : withOutcomes))
      .slice(0, SUSPECTS_AT_ONCE);
    this.#suspects = open.filter((each) => !taken.includes(each)).map(({ list }) => list);
    return taken.map(({ suspect }) => suspect);
  }

  async #screen(probes: Probe[]): Promise<void> {
    const { bench, hasReference, signal } = this.#options;
    const [build] = await bench.observe("build", [probes], signal);
    if (!build) return;
    const reached = probes.slice(0, Math.max(build.begun, 1));
    const reference = hasReference ? await this.#askReference(reached, build) : undefined;
    const all = differencesOf(build, reference).map((each) => suspectOf(each, probes, build));
    for (const place of new Set(all.map(({ probe }) => probe)))
      this.#suspects.push(all.filter(({ probe }) => probe === place));

    this.#count(probes, build, reference);
  }

  #count(probes: Probe[], build: Observation, reference = build): void {
    const { queue } = this.#options;
    const trouble = build.trouble ?? reference.trouble;
    // A probe at which a side has ended has had its turn.
    const judged = Math.max(Math.min(build.begun, reference.begun), 1);
    if (trouble) this.troubles.set(trouble, probes[judged - 1]?.title ?? "");
    for (const [index, probe] of probes.entries()) {
      if (index >= judged) queue.giveBack(probe, index === judged);
      else if (!trouble || index < judged - 1) queue.done(probe, this.#showsNews(build, index));
    }
  }

  /** It is spared each disturbance that has ended as some other of that procedure has on it. */
  async #askReference(probes: Probe[], build: Observation): Promise<Observation | undefined> {
    const { bench, signal } = this.#options;
    const factsOf = ({ facts }: Observation, probe: number): Fact[] =>
      facts.filter((fact) => fact.probe === probe);
    const outcomeOf = (probe: Probe | undefined, facts: Fact[]): string =>
      JSON.stringify([
        probe?.procedures,
        facts.map(({ subject, value }) => subject + value).sort(),
      ]);
    const isKnown = (probe: Probe, place: number): boolean =>
      place < finished(build) && this.#outcomes.has(outcomeOf(probe, factsOf(build, place)));
    const places = probes.flatMap((probe, place) => (isKnown(probe, place) ? [] : place));
    const asked = probes.filter((_, place) => places.includes(place));
    const [seen] = asked.length > 0 ? await bench.observe("reference", [asked], signal) : [build];
    if (!seen || seen === build) return seen;
    this.causes.witness("reference", asked, [seen]);
    for (const [place, probe] of asked.slice(0, Math.max(finished(seen), 0)).entries()) {
      const facts = factsOf(seen, place);
      if (
        probe.area === "disturbances" &&
        probe.procedures &&
        facts.every(({ kind }) => kind !== "fault")
      )
        this.#outcomes.add(outcomeOf(probe, facts));
    }
    const isWhole = finished(seen) === asked.length;
    const facts = [
      ...seen.facts.map((fact) => ({ ...fact, probe: places[fact.probe] ?? fact.probe })),
      ...build.facts.filter(({ probe }) => probe >= 0 && !places.includes(probe)),
    ];
    return { ...seen, facts, begun: isWhole ? probes.length : (places[seen.begun - 1] ?? -1) + 1 };
  }

  async #followUp(suspects: Suspect[]): Promise<void> {
    const samples = await this.#inquiry.retry(
      suspects.map((suspect) => [
        suspect.probes.slice(-1).map((probe) => probe.only?.(suspect.clue) ?? probe),
        suspect,
      ]),
    );
    for (const [index, sample] of samples.entries()) {
      const suspect = suspects[index];
      await (suspect && isDeath(suspect)
        ? this.#settleDeath(suspect, sample)
        : this.#settle(sample));
    }
  }

  async #settleDeath(suspect: Suspect, alone: Sample): Promise<void> {
    const deathsIn = (runs: Observation[]): number => runs.filter(({ death }) => death).length;
    // It may come of an earlier probe, or of several.
    const isEnough = deathsIn(alone.build) > 0 || !this.causes.isNews(suspect);
    const [sample = alone] = isEnough ? [] : await this.#inquiry.retry([[suspect.probes, suspect]]);
    await this.#settle(sample);
    if (
      this.causes.isNews(suspect) &&
      deathsIn(sample.reference) === 0 &&
      deathsIn(sample.build) < 2
    )
      this.unrepeated.set(suspect.key, suspect.probes.at(-1)?.title ?? "");
  }

  async #settle(sample: Sample): Promise<void> {
    const { causes } = this;
    const all = steady(sample).map((each) => suspectOf(each, sample.probes, sample.build[0]));
    const suspect = gravestNews(all, causes);
    if (!suspect) return;
    causes.explained.add(suspect.key);
    const finding = await this.#inquiry
      .pursue(sample, suspect)
      .finally(() => causes.explained.delete(suspect.key));
    const own = finding?.differences.map((each) => suspectOf(each, finding.probes, finding)) ?? [];
    const differences = own.filter((each) => causes.isNews(each));
    if (!finding || differences.length === 0) return;
    causes.account([suspect, ...differences]);
    for (const probe of finding.probes) this.#options.queue.postpone(probe);
    this.#options.queue.drop((probe) => causes.isFutile(probe));
    this.findings.push({ ...finding, differences });
    this.#options.onFinding({ ...finding, differences });
  }

  #showsNews({ facts }: Observation, probe: number): boolean {
    const before = this.#seen.size;
    for (const { subject, value } of facts.filter((fact) => fact.probe === probe))
      this.#seen.add(`${subject} ${value}`);
    return this.#seen.size > before;
  }
}

/** What else a probe shows mostly comes of its gravest difference, unless that is one of the wire. */
function gravestNews(list: readonly Suspect[], causes: Causes): Suspect | undefined {
  const [first, news] = [list[0], list.find((each) => causes.isNews(each))];
  return news === first ||
    first?.kind === "wire" ||
    (news?.kind === "fault" && !isDeath(first ?? news))
    ? news
    : undefined;
}
