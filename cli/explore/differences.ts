// What the build shows and the reference does not.
import { BREAKS_OFF, isDeath, type Observation } from "./observation.ts";
import { type Fact, FACT_KINDS, UNKNOWN } from "./suite/lib/facts.ts";

export interface Difference extends Pick<Fact, "kind" | "subject" | "probe"> {
  build: string | undefined;
  reference: string | undefined;
}

const endOf = ({ facts }: Observation): Fact | undefined =>
  facts.find((fact) => isDeath(fact) || fact.subject === BREAKS_OFF);

/** How many of its probes it has finished. */
export function finished(observation: Observation): number {
  return observation.begun - (observation.trouble !== undefined || endOf(observation) ? 1 : 0);
}

export function valueIn(
  { facts }: Observation,
  subject: string,
  probe?: number,
): string | undefined {
  return facts.findLast((fact) => fact.subject === subject && fact.probe === (probe ?? fact.probe))
    ?.value;
}

/** The lower, the graver. */
export const rankOf = (each: Difference): number =>
  isDeath(each) ? 0 : each.subject === BREAKS_OFF ? 1 : FACT_KINDS.indexOf(each.kind) + 2;

/** The gravest first. Without a reference, they are the build's faults. */
export function differencesOf(
  build: Observation,
  reference: Observation | undefined,
): Difference[] {
  const isWrong = (fact: Fact): boolean =>
    fact.kind === "fault" ||
    (!!reference && (fact.kind === "growth" || fact.subject === BREAKS_OFF));
  // A reference that has ended early has not looked at its memory.
  const isCut = reference !== undefined && finished(reference) < build.begun;
  const faults = build.facts
    .filter(({ kind }) => kind !== "growth" || !isCut)
    .filter(
      (fact) =>
        isWrong(fact) &&
        !(reference && valueIn(reference, fact.subject, isDeath(fact) ? fact.probe : undefined)),
    )
    .map(({ kind, subject, probe, value }): Difference => ({
      kind,
      subject,
      probe,
      build: value,
      reference: undefined,
    }));
  const both = reference ? Math.min(finished(build), finished(reference)) : 0;
  const outcomes = [...build.facts, ...(reference?.facts ?? [])].filter(
    (fact) => !isWrong(fact) && fact.probe < both,
  );
  const others = outcomes.flatMap(({ kind, subject, probe }): Difference[] => {
    const [own, theirs] = [
      valueIn(build, subject, probe),
      reference && valueIn(reference, subject, probe),
    ];
    // A command that is new is no regression.
    return own === theirs || theirs === UNKNOWN
      ? []
      : [{ kind, subject, probe, build: own, reference: theirs }];
  });
  const distinct = new Map(
    [...faults, ...others].map((each) => [`${each.probe} ${each.subject}`, each]),
  );
  return [...distinct.values()].sort((a, b) => rankOf(a) - rankOf(b) || a.probe - b.probe);
}

export function describe({ kind, subject, build, reference }: Difference): string {
  if (kind === "fault") return subject;
  if (kind === "growth") return `${subject} afterwards, and the reference has not`;
  if (subject === BREAKS_OFF) return "The test breaks off";
  const shown = (value: string | undefined): string =>
    value ?? (kind === "wire" ? "not sent" : "not seen");
  return `${subject}: ${shown(build)}; on the reference ${shown(reference)}`;
}
