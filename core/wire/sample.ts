// One run of one test, as facts that another run should share.
import type { TestResult } from "../results/run-result.ts";
import type { WireMessage } from "./messages.ts";

/** How often these come depends on how long a test has taken. */
const PERIODIC =
  /^System Information|^MEAS|LOAD IND|^RF RES|^P[IO]NG|ALIVE|FLOW.CONTROL|^Paging Request|-UNITDATA|^Echo|BEAT/i;
const LOG_ERROR = /^\d+ (\w+ (?:ERROR|FATAL) .*?)(?: \((\S+):\d+\))?$/;

export type Subject =
  | { kind: "verdict" }
  | { kind: "message"; where: string; message: string }
  | { kind: "order"; where: string; message: string; then: string }
  | { kind: "field"; where: string; message: string; field: string; id: string }
  | { kind: "log"; where: string; message: string }
  | { kind: "kpi"; field: string };

/** Several values are those of a field in all messages of its kind. */
export type Value = readonly (string | number)[];

const subjectsByKey = new Map<string, Subject>();

export class Sample {
  readonly result: TestResult;
  /** Without the periodic ones but their first. */
  readonly sequence: { where: string; name: string }[] = [];
  /** Each value of a field has the number of the first message of its kind that held it. */
  readonly #facts = new Map<Subject, Map<string | number, number>>();
  readonly #counts = new Map<string, number>();

  /** `logs` are each daemon's lines, by its program. */
  constructor(result: TestResult, messages: Iterable<WireMessage>, logs: [string, string[]][]) {
    this.result = result;
    this.#note({ kind: "verdict" }, result.outcome);
    for (const [field, value] of Object.entries(result.kpis))
      this.#note({ kind: "kpi", field }, value);
    for (const message of messages) this.#noteMessage(message);
    for (const [where, lines] of logs) {
      for (const [, text, file] of lines.map((line) => LOG_ERROR.exec(line) ?? [])) {
        const general = text?.replace(/\b(0x)?[\da-f]*\d[\da-f]*\b/gi, "#");
        if (general) this.#note({ kind: "log", where, message: `${general} (${file})` }, "logged");
      }
    }
  }

  /** Equal subjects are one object, in all samples. */
  get subjects(): Subject[] {
    const firsts = this.#firsts();
    const orders = firsts.flatMap(({ where, name }, at): Subject[] => {
      const next = firsts.slice(at + 1).find((other) => other.where === where);
      return next ? [{ kind: "order", where, message: name, then: next.name }] : [];
    });
    return [...this.#facts.keys(), ...orders.map(shared)];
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
    const values = this.#facts.get(shared(subject));
    if (!values && subject.kind === "kpi") return undefined;
    return [...(values ?? [])]
      .flatMap(([value, number]) => (number <= most ? value : []))
      .sort((a, b) => `${a}`.localeCompare(`${b}`, "en", { numeric: true }));
  }

  timesSent({ where, message }: { where: string; message: string }): number {
    return this.#counts.get(`${where} ${message}`) ?? 0;
  }

  #orderOf({ where, message, then }: Subject & { kind: "order" }): Value | undefined {
    const [first = -1, second = -1] = [message, then].map((name) =>
      this.sequence.findIndex((each) => each.where === where && each.name === name),
    );
    return first < 0 || second < 0 ? undefined : [first < second ? "before" : "after"];
  }

  #noteMessage({ where, name: message, fields }: WireMessage): void {
    const number = this.timesSent({ where, message }) + 1;
    this.#counts.set(`${where} ${message}`, number);
    if (number === 1 || !PERIODIC.test(message)) this.sequence.push({ where, name: message });
    this.#note({ kind: "message", where, message }, "");
    for (const { id, label, value } of fields)
      this.#note({ kind: "field", where, message, field: label, id }, value, number);
  }

  #note(subject: Subject, value: string | number, number = 0): void {
    const key = shared(subject);
    const values = this.#facts.get(key) ?? new Map<string | number, number>();
    this.#facts.set(key, values);
    if (!values.has(value)) values.set(structuredClone(value), number);
  }

  #firsts(): Sample["sequence"] {
    const byName = new Map(this.sequence.map((each) => [`${each.where} ${each.name}`, each]));
    return [...byName.values()].filter(({ name }) => !PERIODIC.test(name));
  }
}

/** Hundreds of samples hold the same subjects. A copy lets go of the output that it was cut from. */
function shared(subject: Subject): Subject {
  const known = subjectsByKey.get(keyOf(subject));
  if (known) return known;
  const copy = structuredClone(subject);
  subjectsByKey.set(keyOf(copy), copy);
  return copy;
}

function keyOf(subject: Subject): string {
  return Object.values(subject).join("\n");
}
