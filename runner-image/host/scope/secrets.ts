import {
  basicCredentials,
  formatStripAddress,
  parseStripAddress,
} from "../../../core/lab/resources/strip-address.ts";
import { type TestResult, testResultSchema } from "../../../core/results/run-result.ts";

const MASK = "[key]";
const LEAST_TELLING_BYTES = 4;
/** A shorter password, such as `admin`, is also a part of other words. */
const DISTINCT_PASSWORD = 8;

/** Knows the run's keys and passwords, and removes them from any text that leaves the runner. */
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
      this.#forms.add(literally(raw));
    }
    this.#pattern = undefined;
  }

  /** The password in a power strip's `device`: bare, in a URL, in JSON, and as HTTP sends it. */
  addLogin(device: string | undefined): void {
    const address = parseStripAddress(device ?? "");
    const { password } = address;
    if (password === "") return;
    this.#forms.add(literally(basicCredentials(address).replace(/=+$/, "")));
    for (const written of [device, formatStripAddress(address)]) {
      const [, inUrl = ""] = /^(?:https?:\/\/)?[^:]*:(.*)@/is.exec(written ?? "") ?? [];
      this.#forms.add(`(?<=:)${literally(inUrl)}(?=@)`);
    }
    const edge = password.length < DISTINCT_PASSWORD ? ["(?<!\\w)", "(?!\\w)"] : ["", ""];
    const forms = [password, encodeURIComponent(password), JSON.stringify(password).slice(1, -1)];
    if (password.length >= LEAST_TELLING_BYTES)
      for (const form of forms) this.#forms.add(edge.join(literally(form)));
    this.#pattern = undefined;
  }

  /** One of a daemon's file. A short one, or a plain word, may be anywhere, and so goes only after its keyword. */
  addPassword(password: string): void {
    const isDistinct = password.length >= DISTINCT_PASSWORD && !/^pas+word$/i.test(password);
    const keyword = String.raw`(?<=(?:pas+w\w*|secret|token)\s+(?:8\s+)?)`;
    this.#forms.add(`${isDistinct ? "(?<!\\w)" : keyword}${literally(password)}(?!\\w)`);
    this.#pattern = undefined;
  }

  redact(text: string): string {
    if (this.#forms.size === 0) return text;
    this.#pattern ??= new RegExp(
      // The longest first, since one secret may begin like another.
      [...this.#forms].sort((a, b) => b.length - a.length).join("|"),
      "gi",
    );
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

function literally(text: string): string {
  return text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
