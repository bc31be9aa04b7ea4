// Takes the secrets out of a lab's files, for the Secret of `gsmlab import`.
import { isSimKey } from "../../../core/lab/resources/secret-traits.ts";
import { KI_SECRET, slug, SUITE_KEY_PREFIX } from "../../../core/cluster/names.ts";
import { decodeBytes } from "../../../core/documents/encoding.ts";
import { Problems } from "../../../core/documents/problems.ts";
import { decode, type Source } from "../../../core/documents/source.ts";
import { readWithParameters } from "../../../core/lab/request/parameters.ts";
import { readDocument } from "../../../core/documents/document.ts";
import { findSecrets, type Findings, type Found } from "./find.ts";
import { rewrite } from "./rewrite.ts";
import { Traces } from "./traces.ts";

const STUCK =
  "a Ki, an OPc or a password stands here, and would be in a ConfigMap. Only a modem's ki and opc " +
  "and a power strip's device can move to a Secret: take it out of this file";

export class Vault {
  /** The Secret's values by key. */
  readonly data = new Map<string, string>();
  /** Has each place from which a secret cannot be moved. */
  readonly problems = new Problems();
  readonly #findings: ReadonlyMap<string, Findings | undefined>;
  readonly #traces: Traces;
  /** The key of each value that a suite or scenario has. */
  readonly #shared: ReadonlyMap<string, string>;

  /** `ofTheLab` are the pool's YAML files, and `ofRequests` those of suites and scenarios. */
  constructor(ofTheLab: readonly Source[], ofRequests: readonly Source[]) {
    this.#findings = new Map([...ofTheLab, ...ofRequests].map((each) => [each.name, search(each)]));
    const secretsOf = (sources: readonly Source[]): Found[] =>
      sources.flatMap(({ name }) => this.#findings.get(name)?.secrets ?? []);
    this.#traces = new Traces(secretsOf([...ofTheLab, ...ofRequests]));
    // Equal values get equal references, so wants still fit their entries and scenarios each other.
    const values = new Set(secretsOf(ofRequests).map(comparable));
    this.#shared = new Map([...values].map((value, i) => [value, `${SUITE_KEY_PREFIX}${i + 1}`]));
  }

  /** The text of one of the YAML files, without its secrets. */
  clean(source: Source): string {
    const findings = this.#findings.get(source.name);
    const cleanComments = (text: string): string => this.#traces.cleanComments(text);
    const original = decode(source);
    const text = findings
      ? rewrite(original, findings, (found) => `${KI_SECRET}/${this.#put(found)}`, cleanComments)
      : original;
    // A moved password takes a line more, and a problem names the line of the user's file.
    const lines = original.split("\n");
    for (const line of this.#linesWithSecrets(text, true)) {
      const at = lines.indexOf(line.text);
      this.problems.add({ file: source.name, line: at < 0 ? line.number : at + 1 }, STUCK);
    }
    if (findings) this.problems.attempt(() => read({ name: source.name, content: text }));
    return text;
  }

  /** Any other file stays as it is, and so must have none of the lab's secrets. */
  check({ name, content }: Source): void {
    const text = decodeBytes(content);
    for (const { number } of this.#linesWithSecrets(text, false))
      this.problems.add({ file: name, line: number }, STUCK);
  }

  #linesWithSecrets(text: string, isConfiguration: boolean): { number: number; text: string }[] {
    return text
      .split("\n")
      .map((line, index) => ({ number: index + 1, text: line }))
      .filter((line) => this.#traces.areIn(line.text, isConfiguration));
  }

  /** Named after its owner, so that a later import of a reordered pool gives the same keys. */
  #put(found: Found): string {
    const { trait, owner, value } = found;
    const prefix = slug(trait, 40);
    const ofOwner = owner && `${trait === "ki" ? "imsi" : prefix}-${slug(owner, 100)}`;
    const isFree = ofOwner !== "" && (this.data.get(ofOwner) ?? value) === value;
    const key =
      this.#shared.get(comparable(found)) ?? (isFree ? ofOwner : `${prefix}-${this.data.size + 1}`);
    this.data.set(key, value);
    return key;
  }
}

/** Undefined for a broken scenario, which fails only the runs that use it. */
function search(source: Source): Findings | undefined {
  return new Problems().attempt(() => read(source)) && findSecrets(decode(source));
}

function read(source: Source): object {
  return /@[^/]*$/.test(source.name) ? readWithParameters(source) : readDocument(source);
}

function comparable({ trait, value }: Found): string {
  return isSimKey(trait) ? value.toLowerCase() : value;
}
