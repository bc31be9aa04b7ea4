import { createHash } from "node:crypto";
import nunjucks from "nunjucks";
import { formatProblem } from "../../../core/documents/problems.ts";
import { asError, LabError, UsageError } from "../errors.ts";
import { isAtLeast } from "./programs.ts";
import { filesBehind, type Overrides, sourceOf, unusedFiles } from "./template-files.ts";

const NO_VALUE = /\[Line (\d+), Column (\d+)\] attempted to output null or undefined value/;

/** The daemons' configuration templates: the shipped ones, and the lab's own in their place. */
export class Templates {
  readonly #environment: nunjucks.Environment;
  readonly #overrides: Overrides;

  constructor(overrides: Overrides) {
    this.#overrides = overrides;
    const getSource = (name: string): nunjucks.LoaderSource => {
      const src = sourceOf(name, overrides);
      if (src === undefined) throw new Error(`there is no template ${name}`);
      return { src, path: name, noCache: false };
    };
    this.#environment = new nunjucks.Environment(
      { getSource },
      { autoescape: false, throwOnUndefined: true, trimBlocks: true, lstripBlocks: true },
    ).addFilter("loopback", loopbackFor);
  }

  /** Besides the values, a template gets the daemon's `version` and the test `since("1.10")`. */
  render(name: string, version: string, values: object): string {
    requireSingleLines(values, name);
    const since = (release: string): boolean => isAtLeast(version, release);
    try {
      return this.#environment.render(name, { ...values, version, since });
    } catch (error) {
      const message = asError(error).message.replace(/\s+/g, " ");
      throw new LabError(
        `Template ${this.#placeOfNoValue(name, message) ?? `${name}: ${message}`}`,
      );
    }
  }

  /** Throws if the lab has a file that would not be used. */
  requireAllUsed(): void {
    const unused = unusedFiles(this.#overrides).map(formatProblem);
    if (unused.length > 0) throw new LabError(`Among the lab's templates, ${unused.join("; ")}`);
  }

  /** nunjucks tells only a line and a column, and of a macro not even the file. */
  #placeOfNoValue(name: string, message: string): string | undefined {
    const [, line, column] = NO_VALUE.exec(message)?.map(Number) ?? [];
    if (line === undefined || column === undefined) return undefined;
    const places = [...filesBehind([name], this.#overrides).keys()].flatMap((file) => {
      const lines = (sourceOf(file, this.#overrides) ?? "").split("\n").slice(line - 1);
      const [output] = /^\{\{.*?\}\}/.exec(lines.join(" ").slice(column - 1)) ?? [];
      return output === undefined ? [] : `${file}:${line}: ${output}`;
    });
    return places.length > 0 ? `${places.join(" or ")} has no value` : undefined;
  }
}

/**
 * A loopback address for whoever holds this one. It lies in 127.128.0.0/9, above those of the
 * virtual lab. A hash keeps apart the lab's networks whose last numbers are the same.
 */
export function loopbackFor(address: string): string {
  if (address.startsWith("127.")) return address;
  const [second = 0, third = 0, fourth = 0] = createHash("sha256").update(address).digest();
  return [127, 128 + (second % 127), third, fourth].join(".");
}

/** A line break in a value would add a command to the configuration. */
function requireSingleLines(value: unknown, where: string): void {
  if (typeof value === "string" && /\p{Cc}/u.test(value)) {
    throw new UsageError(`${where}: expected one line of text, got ${JSON.stringify(value)}`);
  }
  if (typeof value !== "object" || value === null) return;
  for (const [key, inner] of Object.entries(value)) requireSingleLines(inner, `${where}, ${key}`);
}
