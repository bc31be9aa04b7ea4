// A backup of a TestSchedule has no status, so what must not be forgotten is also in an annotation.
import { z } from "zod";
import { ANNOTATIONS } from "../../core/cluster/names.ts";
import { parseJson } from "../../core/documents/json.ts";
import type { TestSchedule, TestScheduleStatus } from "../../core/cluster/test-schedule.ts";

const RECORD_VERSION = 1;

const remembered = z
  .object({ lastTrigger: z.string(), lastSlot: z.string(), lastResult: z.string() })
  .partial();
const recordSchema = z.object({
  version: z.literal(RECORD_VERSION),
  of: z.string(),
  status: remembered,
});

/** The annotation's value. Undefined while there is nothing to remember. */
export function recordOf(schedule: TestSchedule): string | undefined {
  const status = remembered.parse(schedule.status);
  if (Object.keys(status).length === 0) return undefined;
  return JSON.stringify({ version: RECORD_VERSION, of: schedule.metadata.name, status });
}

/** The status that a schedule had before it was restored, if it has yet to get that back. */
export function statusToRestore(schedule: TestSchedule): TestScheduleStatus | undefined {
  if (recordOf(schedule) !== undefined) return undefined;
  const text = schedule.metadata.annotations?.[ANNOTATIONS.record];
  const { of, status = {} } = parseJson(recordSchema, text) ?? {};
  return of === schedule.metadata.name && Object.keys(status).length > 0 ? status : undefined;
}
