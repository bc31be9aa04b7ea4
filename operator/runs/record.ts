// A backup of a TestRun has neither its uid nor its status. So the operator notes the uid in an
// annotation, and keeps the final status beside the artifacts, which are filed under that uid.
import { z } from "zod";
import { ANNOTATIONS, sha256 } from "../../core/cluster/names.ts";
import { parseJson } from "../../core/documents/json.ts";
import { testRunStatus, type TestRun, type TestRunStatus } from "../../core/cluster/test-run.ts";

const RECORD_VERSION = 1;

const heading = { version: z.literal(RECORD_VERSION), of: z.string() };
const markSchema = z.object({ ...heading, uid: z.guid() });
const recordSchema = z.object({ ...heading, name: z.string(), status: testRunStatus });

/** Tells a restored run from a copy under another name, or one that was edited to ask for more. */
function fingerprint({ metadata, spec }: TestRun): string {
  const { suite, scenarios = [], tests = [], trial, image, session } = spec;
  const asked = [metadata.name, suite, scenarios, tests, trial, image];
  return sha256(JSON.stringify(session ? [...asked, "session"] : asked)).slice(0, 16);
}

/** The annotation's value. */
export function markOf(run: TestRun): string {
  return JSON.stringify({ version: RECORD_VERSION, uid: artifactId(run), of: fingerprint(run) });
}

/** The uid that the run had when it ran. */
export function artifactId(run: TestRun): string {
  const { uid, annotations } = run.metadata;
  const text = annotations?.[ANNOTATIONS.record];
  if (text === undefined || text.includes(uid)) return uid;
  const mark = parseJson(markSchema, text);
  return mark?.of === fingerprint(run) ? mark.uid : uid;
}

/** It has run before, as an object with another uid. */
export function isRestored(run: TestRun): boolean {
  return artifactId(run) !== run.metadata.uid;
}

export function recordOf(run: TestRun): string {
  const { metadata, status } = run;
  const record = { version: RECORD_VERSION, of: fingerprint(run), name: metadata.name, status };
  return `${JSON.stringify(record)}\n`;
}

/** Undefined unless `text` is the record of this very run. */
export function recordedStatus(run: TestRun, text: string | undefined): TestRunStatus | undefined {
  const record = parseJson(recordSchema, text);
  return record?.of === fingerprint(run) ? record.status : undefined;
}
