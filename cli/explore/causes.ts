// Tells which differences are news, so that one cause is followed up and reported once.
import type { Side } from "./bench.ts";
import { type Difference, differencesOf } from "./differences.ts";
import { causeOfDeath, isDeath, type Observation } from "./observation.ts";
import type { Probe } from "./probe.ts";
import { UNKNOWN } from "./suite/lib/facts.ts";

/** By its cause, the title of a probe that has shown it. */
export type Sightings = Map<string, string>;

export interface Suspect extends Difference {
  /** Two with the same are taken for one cause. */
  key: string;
  /** Those of its test up to the one in which it arose. */
  probes: Probe[];
  /** It quotes the command at which it arose, if there was one. */
  clue: string;
}

/** Without the command after which it was sent. */
const general = (subject: string): string => subject.replace(/ after ".*/, "");

export function suspectOf(
  difference: Difference,
  all: readonly Probe[],
  { death = "", doing }: Pick<Observation, "death" | "doing"> = {},
): Suspect {
  const probes = all.slice(0, Math.max(difference.probe, 0) + 1);
  const [clue, key] = isDeath(difference)
    ? [doing, causeOfDeath(death)]
    : [undefined, keyOf(difference, probes.at(-1))];
  return { ...difference, probes, clue: clue ?? difference.subject, key };
}

function keyOf({ subject, kind, build }: Difference, probe: Probe | undefined): string {
  const { area, traits = [], daemons = [] } = probe ?? {};
  const isOfAnyPlace =
    kind === "fault" || kind === "growth"
      ? subject.startsWith("osmo-")
      : kind === "wire" && area === "settings";
  if (isOfAnyPlace) return subject;
  if (build === UNKNOWN) return `${daemons[0]} lacks commands`;
  return area === "settings" ? `${subject} ${traits[1]}` : `${traits[0]} ${kind === "fault"}`;
}

export class Causes {
  /** The faults that the reference has. */
  readonly shared: Sightings = new Map();
  readonly #sharedSubjects = new Set<string>();
  /** The keys of the findings, and of the inquiries under way. */
  readonly explained = new Set<string>();
  /** Subjects that have varied between two runs of one side, or that a finding has changed everywhere. */
  readonly #idle = new Set<string>();
  /** The procedures that go otherwise on the build with nothing in their way, and whether they fail. */
  readonly #changed = new Map<string, boolean>();

  isNews({ key, kind, subject, probes }: Suspect): boolean {
    const { procedures = [], isBasic } = probes.at(-1) ?? {};
    const isKnown =
      this.#idle.has(general(subject)) ||
      (!isBasic && procedures.some((each) => this.#changed.has(each)));
    return !this.explained.has(key) && (kind === "fault" || !isKnown);
  }

  /** It would only show a known finding again. */
  isFutile({ procedures = [] }: Probe): boolean {
    return procedures.some((each) => this.#changed.get(each));
  }

  isShared(subject: string): boolean {
    return this.#sharedSubjects.has(subject);
  }

  account(found: readonly Suspect[]): void {
    for (const suspect of found) {
      const { key, kind, subject, probes } = suspect;
      this.explained.add(key);
      this.#noteChange(suspect);
      // What differs without any disturbance would show in every probe.
      if (kind === "wire" && probes.at(-1)?.area === "settings") this.#idle.add(subject);
    }
  }

  #noteChange({ kind, subject, probes, build, reference }: Suspect): void {
    const { isBasic, procedures: [procedure] = [] } = probes.at(-1) ?? {};
    const fails = build === "fails" || isDeath({ subject });
    if (isBasic && procedure && (fails || (kind === "wire" && !(build && reference))))
      this.#changed.set(procedure, fails || !!this.#changed.get(procedure));
  }

  /** Takes the runs of one test on one side. */
  witness(side: Side, probes: readonly Probe[], [first, ...others]: Observation[]): void {
    if (!first) return;
    for (const { kind, subject } of others.flatMap((other) => differencesOf(first, other)))
      if (kind === "wire" || kind === "growth") this.#idle.add(general(subject));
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
