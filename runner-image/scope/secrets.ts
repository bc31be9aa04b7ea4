import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { hex128 } from "../../core/resources/values.ts";
import { type TestResult, testResultSchema } from "../../core/results/run-result.ts";
import type { PlannedModem } from "../../core/run-plan/format.ts";
import { LabError } from "../errors.ts";

const MASK = "[key]";
const LEAST_TELLING_BYTES = 4;

/** Knows the run's keys, and removes them from any text that leaves the runner. */
export class Redactor {
  readonly #forms = new Set<string>();
  #pattern: RegExp | undefined;

  add(key: string | undefined): void {
    if (!key) return;
    const bytes = Buffer.from(key, "hex");
    // Hex dumps put a separator between the bytes; raw bytes arrive in one of two decodings.
    this.#forms.add((key.match(/../g) ?? []).join("[ :]?"));
    const decodings = [bytes.toString("latin1"), bytes.toString("utf8")];
    // Logs go line by line, and a key's bytes may hold line breaks.
    for (const raw of decodings.flatMap((text) => text.split(/[\r\n]/))) {
      if (raw.length < LEAST_TELLING_BYTES) continue;
      this.#forms.add(
        raw.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
      );
    }
    this.#pattern = undefined;
  }

  redact(text: string): string {
    if (this.#forms.size === 0) return text;
    this.#pattern ??= new RegExp([...this.#forms].join("|"), "gi");
    return text.replace(this.#pattern, MASK);
  }

  /** A copy of the result in which no text, not even a KPI's name, holds a key. */
  redactAll(result: TestResult): TestResult {
    const text = JSON.stringify(result, (_, value: unknown) => {
      if (typeof value === "string") return this.redact(value);
      if (value !== result.kpis) return value;
      return Object.fromEntries(
        Object.entries(result.kpis).map(([name, kpi]) => [this.redact(name), kpi]),
      );
    });
    return testResultSchema.parse(JSON.parse(text));
  }
}

/** The modem's Ki, from the plan or from the file `<secretsDir>/<ki_secret>`. */
export async function readKi(
  modem: PlannedModem,
  secretsDir: string | undefined,
): Promise<string | undefined> {
  if (modem.ki_secret === undefined) return modem.ki;
  const problem = (detail: string): LabError =>
    new LabError(`${modem.label}: ki_secret ${modem.ki_secret} ${detail}`);
  if (secretsDir === undefined) throw problem("cannot be read: the run has no folder of secrets");
  const path = join(secretsDir, modem.ki_secret);
  const text = await readFile(path, "utf8").catch(() => {
    throw problem(`cannot be read from ${path}`);
  });
  const parsed = hex128.safeParse(text.trim());
  if (!parsed.success) throw problem("must hold 32 hexadecimal digits");
  return parsed.data;
}
