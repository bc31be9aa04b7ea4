import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import nunjucks from "nunjucks";
import { packagePath } from "../../core/package-files.ts";
import { asError, LabError, UsageError } from "../errors.ts";
import { isAtLeast } from "./programs.ts";

/** The daemons' configuration templates: the shipped ones, and the lab's own in their place. */
export class Templates {
  readonly #environment: nunjucks.Environment;

  constructor(overrides: Record<string, string>) {
    const getSource = (name: string): nunjucks.LoaderSource => ({
      src: overrides[name] ?? readFileSync(packagePath("templates", name), "utf8"),
      path: name,
      noCache: false,
    });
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
      throw new LabError(`Template ${name}: ${asError(error).message.replace(/\s+/g, " ")}`);
    }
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
