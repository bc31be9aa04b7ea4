// One run of one test as the store has it: JSON under gzip, whose checksum finds any damage.
import { gunzipSync, gzipSync } from "node:zlib";
import { z } from "zod";
import { runResultSchema, testResultSchema } from "../../../core/results/run-result.ts";
import type { Evidence } from "../samples.ts";

const VERSION = 1;
const text = z.string();

const recordSchema = z.object({
  version: z.literal(VERSION),
  /** A file that has been moved or copied is of no use in its new place. */
  place: text,
  result: testResultSchema,
  programs: runResultSchema.shape.programs,
  logs: z.array(z.tuple([text, z.array(text)])),
  fields: z.array(z.object({ id: text, label: text, value: text })),
  /** With the numbers of its fields. */
  messages: z.array(
    z.object({ where: text, name: text, place: text.optional(), fields: z.array(z.int()) }),
  ),
});

export function encodeRecord(place: string, evidence: Evidence): Buffer {
  const fields = [...new Set(evidence.messages.flatMap((message) => message.fields))];
  const numbers = new Map(fields.map((field, number) => [field, number]));
  const messages = evidence.messages.map((message) => ({
    ...message,
    fields: message.fields.map((field) => numbers.get(field)),
  }));
  const record = { version: VERSION, place, ...evidence, fields, messages };
  return gzipSync(JSON.stringify(record), { level: 1 });
}

/** Undefined if it is damaged, of another version, or belongs elsewhere. */
export function decodeRecord(place: string, bytes: Buffer): Evidence | undefined {
  try {
    const record = recordSchema.parse(JSON.parse(gunzipSync(bytes).toString()));
    const { result, programs, logs, fields } = record;
    const messages = record.messages.map((message) => ({
      ...message,
      fields: message.fields.flatMap((number) => fields[number] ?? []),
    }));
    return record.place === place ? { result, programs, logs, messages } : undefined;
  } catch {
    return undefined;
  }
}
