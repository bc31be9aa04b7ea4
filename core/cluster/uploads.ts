// A folder that `gsmlab submit` has sent to the operator: a trial, or a suite with its scenarios.
// It is named after its content.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { z } from "zod";

const PREFIX = "upload:";
export const UPLOAD_NAME = /^upload:[0-9a-f]{64}$/;
export const UPLOADS_ROUTE = "/uploads";
export const MAX_UPLOAD_FILES = 10_000;
/** The folders of an upload that has a suite. */
export const UPLOAD_FOLDERS = { suites: "suites", scenarios: "scenarios" } as const;

/**
 * The data of a ConfigMap that announces an upload. Only those who may write suites can make one,
 * and the operator takes no other content than it names.
 */
export const ticketSchema = z.object({
  name: z.string().regex(UPLOAD_NAME),
  bytes: z.coerce.number().int().min(0),
});

/** The operator's answer to a question about an upload. `problem` says why it would not fit. */
export interface UploadState {
  isStored: boolean;
  problem?: string | undefined;
}

export function isUpload(name: string | undefined): boolean {
  return name !== undefined && UPLOAD_NAME.test(name);
}

export function digestOf(name: string): string {
  return name.slice(PREFIX.length);
}

export function uploadNamed(digest: string): string {
  return PREFIX + digest;
}

/** It goes by the files' paths and bytes alone. */
export async function nameOfUpload(folder: string, paths: readonly string[]): Promise<string> {
  const whole = createHash("sha256");
  for (const path of paths.toSorted()) {
    const own = createHash("sha256");
    await pipeline(createReadStream(join(folder, path)), own);
    whole.update(`${path}\0${own.digest("hex")}\0`);
  }
  return uploadNamed(whole.digest("hex"));
}
