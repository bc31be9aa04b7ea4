// One run of one test, as facts that another run should share.
import type { TestResult } from "../../../core/results/run-result.ts";
import { Facts, keyOf, Register, type Subject, SUBJECTS } from "./facts.ts";
import type { WireMessage } from "./messages.ts";

/** How often these come depends on how long a test has taken. */
const PERIODIC =
  /^System Information|^MEAS|LOAD IND|^RF RES|^P[IO]NG|ALIVE|FLOW.CONTROL|^Paging Request|-UNITDATA|^Echo|BEAT/i;
export const LOG_ERROR = /^\d+ (\w+ (?:ERROR|FATAL) .*?)(?: \((\S+):\d+\))?$/;

const IN = " in ";

/** Several values are those of a field in all messages of its kind. */
export type Value = readonly (string | number)[];

/** `localeCompare` would make one for each call, outside the heap. */
const NATURAL = new Intl.Collator("en", { numeric: true });
const KINDS_OF_MESSAGE = new Register<{ where: string; name: string }>(keyOf);

export class Sample {
  readonly result: TestResult;
  /** Without the periodic ones but their first. */
  readonly sequence: { where: string; name: string }[] = [];
  readonly #facts: Facts;
  readonly #counts = new Map<object, number>();

  /** `logs` are each daemon's lines, by its program. */
  constructor(result: TestResult, messages: Iterable<WireMessage>, logs: [string, string[]][]) {
    this.result = result;
    const facts = new Map<number, Map<string | number, number>>();
    const note = (subject: Subject, value: string | number, number = 0): void => {
      const key = SUBJECTS.numberOf(subject);
      const values = facts.get(key) ?? new Map<string | number, number>();
      facts.set(key, values);
      if (!values.has(value)) values.set(value, number);
    };
    note({ kind: "verdict" }, result.outcome);
    for (const [field, value] of Object.entries(result.kpis)) note({ kind: "kpi", field }, value);
    for (const [{ where, name: message }, sent] of this.#sort(messages)) {
      note({ kind: "message", where, message }, "");
      for (const [{ id, label }, values] of valuesIn(sent)) {
        const subject = { kind: "field", where, message, field: label, id } as const;
        for (const [value, number] of values) note(subject, value, number);
        if (values.size === 1 || PERIODIC.test(message)) continue;
        for (const value of placedValues(sent, id, label))
          note({ ...subject, isByPlace: true }, value);
      }
    }
    for (const [where, lines] of logs) {
      for (const [, text, file] of lines.map((line) => LOG_ERROR.exec(line) ?? [])) {
        const general = text?.replace(/\b(0x)?[\da-f]*\d[\da-f]*\b/gi, "#");
        if (general) note({ kind: "log", where, message: `${general} (${file})` }, "logged");
      }
    }
    this.#facts = new Facts(facts);
  }

  /** Equal subjects are one object, in all samples. */
  get subjects(): Subject[] {
    const firsts = this.#firsts();
    const orders = firsts.flatMap(({ where, name }, at): Subject[] => {
      const next = firsts.slice(at + 1).find((other) => other.where === where);
      return next ? [{ kind: "order", where, message: name, then: next.name }] : [];
    });
    return [...this.#facts.subjects, ...orders.map((order) => SUBJECTS.shared(order))];
  }

  /**
   * Undefined if the question does not arise, as for a field of a message that was not sent.
   * A field's values are those in the first `most` messages.
   */
  valueOf(subject: Subject, most = Infinity): Value | undefined {
    if (subject.kind === "message") {
      const count = this.timesSent(subject);
      return [PERIODIC.test(subject.message) ? Math.min(count, 1) : count];
    }
    if (subject.kind === "order") return this.#orderOf(subject);
    if (subject.kind === "field" && this.timesSent(subject) === 0) return undefined;
    const values = this.#facts.of(subject);
    if (!values && subject.kind === "kpi") return undefined;
    return (values ?? [])
      .flatMap(([value, number]) => (number <= most ? value : []))
      .sort((a, b) => NATURAL.compare(`${a}`, `${b}`));
  }

  /** Equal for two samples that have the same values of it, in the same messages. */
  fingerprintOf(subject: Subject): number | undefined {
    return this.#facts.numberFor(subject);
  }

  timesSent({ where, message }: { where: string; message: string }): number {
    return this.#counts.get(KINDS_OF_MESSAGE.shared({ where, name: message })) ?? 0;
  }

  #orderOf({ where, message, then }: Subject & { kind: "order" }): Value | undefined {
    const [first = -1, second = -1] = [message, then].map((name) =>
      this.sequence.findIndex((each) => each.where === where && each.name === name),
    );
    return first < 0 || second < 0 ? undefined : [first < second ? "before" : "after"];
  }

  /** By their kind. */
  #sort(messages: Iterable<WireMessage>): Map<Sample["sequence"][number], WireMessage[]> {
    const byKind = new Map<Sample["sequence"][number], WireMessage[]>();
    for (const message of messages) {
      const kind = KINDS_OF_MESSAGE.shared({ where: message.where, name: message.name });
      const sent = byKind.get(kind) ?? [];
      byKind.set(kind, sent);
      this.#counts.set(kind, sent.push(message));
      if (sent.length === 1 || !PERIODIC.test(kind.name)) this.sequence.push(kind);
    }
    return byKind;
  }

  #firsts(): Sample["sequence"] {
    const byName = new Map(this.sequence.map((each) => [`${each.where} ${each.name}`, each]));
    return [...byName.values()].filter(({ name }) => !PERIODIC.test(name));
  }
}

type Field = WireMessage["fields"][number];

/** For each field, its values with the number of the first message that has held each. */
function valuesIn(sent: readonly WireMessage[]): [Field, Map<string, number>][] {
  const [seen, byName] = [new Set<Field>(), new Map<string, [Field, Map<string, number>]>()];
  for (const [index, { fields }] of sent.entries()) {
    for (const field of fields.filter((each) => !seen.has(each))) {
      const name = `${field.id}\n${field.label}`;
      const entry = byName.get(name) ?? [field, new Map<string, number>()];
      byName.set(name, entry);
      if (!entry[1].has(field.value)) entry[1].set(field.value, index + 1);
      seen.add(field);
    }
  }
  return [...byName.values()];
}

/** Such as `A then B in CM Service Request #1`. A message may have a field more than once. */
function placedValues(sent: readonly WireMessage[], id: string, label: string): string[] {
  return sent.flatMap(({ fields, place }, index) => {
    const own = fields.filter((field) => field.id === id && field.label === label);
    const values = own.map(({ value }) => value).join(" then ");
    return own.length > 0 ? `${values}${IN}${place ?? `#${index + 1}`}` : [];
  });
}

/** The places in a value of a field that goes by them. */
export function placesIn(value: Value): string[] {
  return [...new Set(value.map((each) => String(each).split(IN).at(-1) ?? ""))].sort();
}
