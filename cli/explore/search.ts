// Tries probes until the time is up, several in a test, and follows up what looks wrong.
import type { Bench, Side } from "./bench.ts";
import { type Difference, differencesOf, finished } from "./differences.ts";
import { type Finding, Inquiry } from "./inquiry.ts";
import { causeOfDeath, isDeath, type Observation } from "./observation.ts";
import type { Probe } from "./probe.ts";
import type { Queue } from "./queue.ts";

/** Of one test. What follows them may be their doing, and is tried again. */
const MOST_SUSPECTS = 3;

export interface SearchOptions {
  bench: Bench;
  queue: Queue;
  hasReference: boolean;
  /** The user has interrupted. */
  signal: AbortSignal;
  /** The time is up: no new test begins, and what is under suspicion is still followed up. */
  deadline: AbortSignal;
  onFinding(finding: Finding): void;
}

/** By its cause, the title of a probe that has shown it. */
export type Sightings = Map<string, string>;

export class Search {
  readonly findings: Finding[] = [];
  /** The faults that the reference has. */
  readonly shared: Sightings = new Map();
  /** The build's crashes that did not come again. */
  readonly unrepeated: Sightings = new Map();
  /** Why probes could not be tried. */
  readonly troubles: Sightings = new Map();
  readonly #options: SearchOptions;
  readonly #inquiry: Inquiry;
  readonly #seen = new Set<string>();
  /** What a finding or an inquiry accounts for. */
  readonly #explained = new Set<string>();
  /** Subjects of the wire that have varied between two runs of one side. */
  readonly #noise = new Set<string>();
  readonly #sharedSubjects = new Set<string>();

  constructor(options: SearchOptions) {
    this.#options = options;
    this.#inquiry = new Inquiry({
      ...options,
      witness: (side, probes, observations) => this.#witness(side, probes, observations),
      isSharedAnywhere: (subject) => this.#sharedSubjects.has(subject),
      isLate: () => options.deadline.aborted,
    });
  }

  /** One job. Several can run at once. */
  async work(): Promise<void> {
    const { queue, deadline } = this.#options;
    for (let probes; !deadline.aborted && (probes = queue.next())[0];) {
      const [{ area }, began] = [probes[0], performance.now()];
      const suspects = await this.#screen(probes).catch((error: unknown) => {
        if (error !== deadline.reason) throw error;
        return [];
      });
      queue.charge(area, performance.now() - began);
      await this.#followUp(probes, suspects);
    }
  }

  /** Gives the first differences of the test, one for each probe. */
  async #screen(probes: Probe[]): Promise<Suspect[]> {
    const { bench, queue, hasReference, signal, deadline } = this.#options;
    const [build] = await bench.observe("build", [probes], AbortSignal.any([signal, deadline]));
    if (!build) return [];
    const reached = probes.slice(0, Math.max(build.begun, 1));
    const [reference] = hasReference ? await bench.observe("reference", [reached], signal) : [];
    if (reference) this.#witness("reference", reached, [reference]);
    const trouble = build.trouble ?? reference?.trouble;
    const all = differencesOf(build, reference).map((each) => ({
      ...each,
      key: this.#keyOf(each, probes, build),
    }));
    const news = all.filter((each) => this.#isNews(each));
    const suspects = news.filter(
      (each, index) => news.findIndex(({ probe }) => probe === each.probe) === index,
    );
    const left = suspects.slice(MOST_SUSPECTS).map(({ probe }) => probe);
    // A probe at which the reference has ended is its weak spot, and so has had its turn.
    const judged = Math.max(Math.min(build.begun, reference?.begun ?? Infinity), 1);
    if (trouble) this.troubles.set(trouble, probes[judged - 1]?.title ?? "");
    for (const [index, probe] of probes.entries()) {
      if (index >= judged || left.includes(index)) queue.giveBack(probe);
      else if (!trouble || index < finished(build))
        queue.done(probe, this.#showsNews(build, index));
    }
    return suspects.slice(0, MOST_SUSPECTS);
  }

  async #followUp(probes: Probe[], suspects: Suspect[]): Promise<void> {
    const alone = suspects.map(({ probe }) =>
      probes.slice(Math.max(probe, 0), Math.max(probe, 0) + 1),
    );
    const retried = await this.#inquiry.retry(alone);
    for (const [index, suspect] of suspects.entries()) {
      let again = retried[index];
      const isAgain = (): boolean =>
        again?.differences.some(({ subject }) => subject === suspect.subject) ?? false;
      // A crash may come of an earlier probe, or of several.
      if (isDeath(suspect) && !isAgain() && this.#isNews(suspect))
        [again] = await this.#inquiry.retry([probes.slice(0, Math.max(suspect.probe, 0) + 1)]);
      const isFound = again !== undefined && (await this.#settle(again));
      if (isDeath(suspect) && !isFound && this.#isNews(suspect))
        this.unrepeated.set(suspect.key, probes[suspect.probe]?.title ?? "");
    }
  }

  async #settle({
    sample,
    differences,
  }: Awaited<ReturnType<Inquiry["retry"]>>[number]): Promise<boolean> {
    const [build] = sample.build;
    const keyed = (each: Difference, probes: Probe[]): Suspect => ({
      ...each,
      key: this.#keyOf(each, probes, build),
    });
    const [gravest] = differences
      .map((each) => keyed(each, sample.probes))
      .filter(({ kind, subject }) => kind !== "wire" || !this.#noise.has(subject));
    const suspect =
      gravest && (this.#isNews(gravest) || gravest.kind === "wire")
        ? differences.map((each) => keyed(each, sample.probes)).find((each) => this.#isNews(each))
        : undefined;
    if (!suspect) return false;
    this.#explained.add(suspect.key);
    const finding = await this.#inquiry.pursue(sample, suspect);
    this.#explained.delete(suspect.key);
    const keys =
      finding?.differences
        .map((each) => keyed(each, finding.probes))
        .filter((each) => this.#isNews(each)) ?? [];
    if (!finding || keys.length === 0) return false;
    for (const { key } of [suspect, ...keys]) this.#explained.add(key);
    // A difference that needs no disturbance would show in every probe.
    if (finding.probes.every(({ area }) => area === "settings"))
      for (const { subject, kind } of finding.differences)
        if (kind !== "result" && !isDeath({ subject })) this.#explained.add(subject);
    this.findings.push({ ...finding, differences: keys });
    this.#options.onFinding({ ...finding, differences: keys });
    return true;
  }

  /** Two differences with the same are taken for one cause. */
  #keyOf(difference: Difference, probes: readonly Probe[], build: Observation | undefined): string {
    const { subject, probe, kind } = difference;
    if (isDeath(difference)) return causeOfDeath(build?.death ?? subject);
    const own = probes[Math.max(probe, 0)];
    const isLeftover = kind === "fault" && subject.startsWith("osmo-");
    const isGeneral = isLeftover || (kind === "wire" && own?.area === "settings");
    return isGeneral ? subject : `${own?.area === "consoles" ? "" : subject} at ${own?.traits[0]}`;
  }

  #isNews({ key, kind, subject }: Suspect): boolean {
    const isNoise = kind === "wire" && this.#noise.has(generalised(subject));
    return !isNoise && !this.#explained.has(key) && !this.#explained.has(generalised(subject));
  }

  #showsNews({ facts }: Observation, probe: number): boolean {
    const before = this.#seen.size;
    for (const { subject, value } of facts.filter((fact) => fact.probe === probe))
      this.#seen.add(`${subject} ${value}`);
    return this.#seen.size > before;
  }

  #witness(side: Side, probes: readonly Probe[], [first, ...others]: Observation[]): void {
    if (!first) return;
    for (const { kind, subject } of others.flatMap((other) => differencesOf(first, other)))
      if (kind === "wire") this.#noise.add(generalised(subject));
    if (side === "build") return;
    for (const { facts, death = "" } of [first, ...others]) {
      for (const fact of facts.filter(({ kind }) => kind === "fault")) {
        this.#sharedSubjects.add(fact.subject);
        const cause = isDeath(fact) ? causeOfDeath(death) : fact.subject;
        if (!this.shared.has(cause))
          this.shared.set(cause, probes[Math.max(fact.probe, 0)]?.title ?? "");
      }
    }
  }
}

type Suspect = Difference & { key: string };

const generalised = (subject: string): string => subject.replace(/ after ".*/, "");
