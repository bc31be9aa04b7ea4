// Reads what a run has left of each test.
import { createReadStream, existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { CAPTURE_FILE, type RunResult, type TestResult } from "../../core/results/run-result.ts";
import { messagesIn, SIGNALLING } from "./differences/messages.ts";
import { LOG_ERROR, Sample } from "./differences/sample.ts";
import { startDecoder } from "../../runner-image/run/report/tshark.ts";
import { Jobs } from "../local/jobs.ts";

/** More would only wait for this process, and each has its messages in memory. */
const MOST_DECODERS = 4;
const decoders = new Jobs(Math.min(availableParallelism(), MOST_DECODERS));

/** `folder` is the test's. */
export async function readSample(folder: string, result: TestResult): Promise<Sample> {
  const free = await decoders.take();
  try {
    const capture = createReadStream(join(folder, CAPTURE_FILE));
    const frames = startDecoder("-Y", SIGNALLING).decode(capture);
    const messages = await messagesIn(frames, result.elements);
    const logs: [string, string[]][] = [];
    for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
      if (/\/.*\.log$/.test(path))
        logs.push([basename(path, ".log"), await linesLike(LOG_ERROR, join(folder, path))]);
    }
    return new Sample(result, messages, logs);
  } finally {
    free();
  }
}

/** A message that such a capture lacks may have been sent all the same. */
export async function whyIncomplete(
  folder: string,
  { waived = [] }: TestResult,
  { notes }: RunResult,
): Promise<string | undefined> {
  if (!existsSync(join(folder, CAPTURE_FILE))) return "it has left no capture";
  // Only the log tells of drops in a test whose capture no check has read.
  const drops = await linesLike(/ capture\.pcap: \d+ packets? dropped/, join(folder, "test.log"));
  return [
    ...notes.filter((note) => note.startsWith("No packets were captured")),
    ...waived.filter((text) => text.includes("the capture lacks packets")),
    ...drops.map((line) => line.slice(line.indexOf(CAPTURE_FILE))),
  ][0];
}

async function linesLike(pattern: RegExp, file: string): Promise<string[]> {
  const lines: string[] = [];
  for await (const line of createInterface({ input: createReadStream(file) }))
    if (pattern.test(line)) lines.push(structuredClone(line));
  return lines;
}
