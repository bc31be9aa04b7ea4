// A suite's own settings: declared in its `schema`, and given under `config.suite.<name>`.
import { z } from "zod";
import { check, report } from "../../documents/check.ts";
import type { ConfigDocument } from "../../documents/document.ts";
import { unknownName } from "../../documents/suggest.ts";
import { isList, isMapping, mappingAt, overlay, valueAt } from "../../documents/tree.ts";
import type { Mapping, Path } from "../../documents/tree.ts";
import * as is from "../resources/values.ts";

const DURATION = /^(\d+)\s*([smh]?)$/;
const SECONDS: Record<string, number> = { m: 60, h: 3600 };
const duration = is.matching(DURATION, "a duration such as 90, 90s, 5m or 1h");

const TYPES = new Map<string, z.ZodType>(
  Object.entries({
    str: is.text,
    int: is.matching(/^-?\d+$/, "a whole number"),
    uint: is.uint(),
    uint8: is.uint(255),
    uint16: is.uint(65535),
    bool_str: is.bool,
    duration,
    band: is.band,
    ipv4: is.ipv4,
    hwaddr: is.mac,
    imsi: is.imsi,
    ki: is.hex128,
    msisdn: is.msisdn,
    auth_algo: is.authAlgo,
    cipher_2g: is.cipher,
    codec: is.codec,
    chan: is.channelCombination,
  }),
);

const OF_EVERY_TEST = { timeout: "duration", needs_timeslot: "chan" };

export function readSuiteSchema(document: ConfigDocument): Mapping {
  const visit = (node: unknown, path: Path): void => {
    if (isMapping(node)) for (const key of Object.keys(node)) visit(node[key], [...path, key]);
    else if (isList(node)) visit(node[0], [...path, 0]);
    else if (!TYPES.has(String(node))) {
      report(document, path, unknownName("type", String(node), [...TYPES.keys()]));
    }
  };
  const written = valueAt(document.value, ["schema"]) ?? {};
  const schema = check(document, z.looseObject({}), written, ["schema"]) ?? {};
  visit(schema, ["schema"]);
  return schema;
}

/** Checks what one file sets for the suite. The values stay text, as tests expect them. */
export function checkSuiteConfig(document: ConfigDocument, suite: string, schema: Mapping): void {
  const path = ["config", "suite", suite.toLowerCase()];
  const values = mappingAt(document.value, ...path);
  const declared = { ...schema };
  // The test files need not be at hand, so any mapping may be a test's.
  for (const [name, value] of Object.entries(values)) {
    const isOfTest = isMapping(value) && Object.keys(OF_EVERY_TEST).some((key) => key in value);
    if (!isOfTest || typeof schema[name] === "string") continue;
    declared[name] = { ...OF_EVERY_TEST, ...mappingAt(schema, name) };
  }
  check(document, toZod(declared), values, path);
}

/** The keys under which a test's settings may stand: its file name without and with the ending. */
export function keysOfTest(testFile: string): string[] {
  return [testFile.replace(/\.\w+$/, ""), testFile].map((key) => key.toLowerCase());
}

export function settingsOfTest(suiteConfig: Mapping, testFile: string): Mapping {
  return overlay(...keysOfTest(testFile).map((key) => mappingAt(suiteConfig, key)));
}

export function timeoutSeconds(suiteConfig: Mapping, testFile: string): number | undefined {
  const { timeout } = settingsOfTest(suiteConfig, testFile);
  const [, count, unit = ""] = DURATION.exec(String(timeout)) ?? [];
  return count === undefined ? undefined : Number(count) * (SECONDS[unit] ?? 1);
}

function toZod(node: unknown): z.ZodType {
  if (isList(node)) return z.array(toZod(node[0]));
  if (!isMapping(node)) return TYPES.get(String(node)) ?? is.text;
  const members = Object.entries(node).map(([key, value]) => [key, toZod(value)] as const);
  return z.strictObject(Object.fromEntries(members)).partial();
}
