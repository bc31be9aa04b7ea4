// Reads what a run has left of each test.
import { createReadStream, existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { CAPTURE_FILE, type RunResult, type TestResult } from "../../core/results/run-result.ts";
import { messagesIn, SIGNALLING, type WireMessage } from "./differences/messages.ts";
import { LOG_ERROR } from "./differences/sample.ts";
import { signallingIn } from "./excerpt.ts";
import { Procedures } from "./procedures.ts";
import { withoutKeys } from "../../gsm/capture/pdml.ts";
import { startDecoder } from "../../runner-image/run/report/tshark.ts";
import { Jobs } from "../local/jobs.ts";

/** More would only wait for this process, and each has its messages in memory. */
const MOST_DECODERS = 4;
const decoders = new Jobs(Math.min(availableParallelism(), MOST_DECODERS));

/** What a comparison takes from one run of a test. */
export interface Evidence {
  result: TestResult;
  messages: WireMessage[];
  /** The errors of each daemon, by its program. */
  logs: [string, string[]][];
  programs: RunResult["programs"];
}

/** `folder` is the test's, and `ofSuite` are the programs of all tests of its run. */
export async function readEvidence(
  folder: string,
  result: TestResult,
  ofSuite: RunResult["programs"],
): Promise<Evidence> {
  const free = await decoders.take();
  try {
    const procedures = new Procedures();
    const capture = signallingIn(join(folder, CAPTURE_FILE), (packet) => procedures.read(packet));
    const frames = startDecoder("-Y", SIGNALLING).decode(capture);
    const messages = await messagesIn(frames, result.elements, (time) => procedures.at(time));
    const logs: Evidence["logs"] = [];
    for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
      if (!/\/.*\.log$/.test(path)) continue;
      const errors = await linesLike(LOG_ERROR, join(folder, path));
      logs.push([basename(path, ".log"), errors.map(withoutKeys)]);
    }
    const programs = ofSuite.filter(({ name }) => logs.some(([program]) => program === name));
    return { result, messages, logs, programs };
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
