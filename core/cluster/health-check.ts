// The pool's `health-check.conf`: what is run on a quarantined device, and how often.
import { z } from "zod";
import { check } from "../documents/check.ts";
import { readDocument } from "../documents/document.ts";
import type { Source } from "../documents/source.ts";
import { parseSuiteSpec, type SuiteSpec } from "../lab/request/suite-spec.ts";
import { duration } from "./duration.ts";
import { durationMs } from "../waiting/duration.ts";
import { SUITE_ENTRY } from "./test-schedule.ts";

export interface HealthCheck {
  /** A device is checked by the first of these that has a use for it. */
  suites: SuiteSpec[];
  everyMs: number;
}

const ENTRY = "suite[:scenario[+scenario...]]";
const schema = z.strictObject({
  suites: z
    .array(z.string({ error: ENTRY }).regex(SUITE_ENTRY, { error: ENTRY }))
    .min(1, { error: "at least one suite" }),
  every: duration.default("1h"),
});

export function readHealthCheck(source: Source): HealthCheck {
  const document = readDocument(source);
  const settings = check(document, schema, document.value ?? {}, []);
  document.problems.throwIfAny();
  if (!settings) throw document.problems.error();
  return { suites: settings.suites.map(parseSuiteSpec), everyMs: durationMs(settings.every) };
}
