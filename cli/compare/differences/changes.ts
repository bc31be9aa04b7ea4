// Differences in words, and the file that accepts some.
import { literally } from "../../../core/documents/literally.ts";
import { clip } from "../../../core/documents/clip.ts";
import { groupBy } from "../../../core/lab/resources/group-by.ts";
import { withoutDigests } from "./concealed.ts";
import type { Difference, Sighting } from "./differences.ts";
import type { Subject } from "./facts.ts";
import { withoutKeys } from "../../../gsm/capture/pdml.ts";
import type { Value } from "./sample.ts";

/** A cause comes before what follows from it. */
const KINDS = ["message", "order", "field", "log", "kpi", "verdict"];
const LONGEST_VALUE = 200;
const NONE = "(none)";
const LENGTH = /length|\blen\b/i;

export type Change = Subject & {
  /** One line. The same in a file accepts it. */
  summary: string;
  good: string;
  bad: string;
  tests: string[];
  /** Further interfaces with the same change, as when the message is passed on. */
  alsoOn: string[];
  /** Further messages in which the same field has changed in the same way. */
  alsoIn: string[];
};

/** The confirmed ones, those that tell most first. */
export function changesIn(differences: readonly Difference[]): Change[] {
  const confirmed = differences.filter(({ isConfirmed }) => isConfirmed);
  const fields = confirmed.flatMap(({ subject }) => (subject.kind === "field" ? subject : []));
  // A length only follows from the rest of its message.
  const isEcho = (subject: Subject): boolean =>
    subject.kind === "field" &&
    LENGTH.test(subject.field) &&
    fields.some(
      ({ where, message, field }) =>
        where === subject.where && message === subject.message && !LENGTH.test(field),
    );
  const changes = confirmed
    .filter(({ subject }) => !isEcho(subject))
    .flatMap(({ subject, sightings }) =>
      subject.kind === "verdict"
        ? sightings.map((each) => changeOf(subject, [each]))
        : changeOf(subject, sightings),
    )
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
  return [...groupBy(changes, sameness).values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const besides = (part: "where" | "message"): string[] => {
      const all = [first, ...others].flatMap((each) => ("where" in each ? each[part] : []));
      return [...new Set(all)].slice(1);
    };
    const tests = [...new Set([first, ...others].flatMap((each) => each.tests))].sort();
    return { ...first, alsoOn: besides("where"), alsoIn: besides("message"), tests };
  });
}

function sameness(change: Change): string {
  // A field that is new or gone, or has a length, says too little without its message.
  const isTelling = ![change.good, change.bad].includes(NONE);
  if (change.kind === "field" && isTelling && !LENGTH.test(change.field))
    return [change.field, change.good, change.bad].join("\n");
  const isOnTheWire = "where" in change && change.kind !== "log";
  return isOnTheWire ? change.summary.slice(change.where.length) : change.summary;
}

export function titleOf(subject: Subject): string {
  switch (subject.kind) {
    case "verdict":
      return "Verdict";
    case "message":
      return `${subject.where} ${subject.message}`;
    case "order":
      return `${subject.where} ${subject.message}, against ${subject.then}`;
    case "field":
      return `${subject.where} ${subject.message}: ${subject.field}`;
    case "log":
      return withoutKeys(`${subject.where} logs ${subject.message}`);
    case "kpi":
      return `KPI ${subject.field}`;
  }
}

/** Each line of the file is a change's summary, in which `*` stands for any text. */
export function readAccepted(text: string): { line: number; text: string; pattern: RegExp }[] {
  return text.split(/\r?\n/).flatMap((raw, index) => {
    const line = raw.trim();
    if (line === "" || line.startsWith("#")) return [];
    const parts = line.split("*").map((part) => literally(part).replace(/\s/g, "\\s"));
    return { line: index + 1, text: line, pattern: new RegExp(`^${parts.join(".*")}$`, "s") };
  });
}

function changeOf(subject: Subject, sightings: readonly Sighting[]): Change {
  // The summary must not depend on which tests happened to be repeated.
  const sorted = sightings.toSorted((a, b) => a.test.localeCompare(b.test));
  const { good = [], bad = [], test = "" } = sorted[0] ?? {};
  const [was, is] = [inWords(subject, good, bad), inWords(subject, bad, good)];
  const title = subject.kind === "verdict" ? `Verdict of ${test}` : titleOf(subject);
  const summary = subject.kind === "log" ? title : `${title}: ${turnOf(subject, was, is)}`;
  return {
    ...subject,
    summary,
    good: was,
    bad: is,
    tests: sorted.map((each) => each.test),
    alsoOn: [],
    alsoIn: [],
  };
}

function turnOf({ kind }: Subject, was: string, is: string): string {
  if (kind !== "message") return `${was} → ${is}`;
  if (was === "0" || is === "0") return was === "0" ? "new" : "gone";
  return `sent ${is} times, not ${was}`;
}

/** Of a field's values, those that the other build lacks. */
function inWords({ kind }: Subject, value: Value, other: Value): string {
  const own = kind === "field" ? value.filter((each) => !other.includes(each)) : value;
  const text = [...new Set(own)].join(kind === "kpi" ? " to " : ", ").replace(/\s+/g, " ");
  return clip(withoutKeys(withoutDigests(text)), LONGEST_VALUE) || NONE;
}
