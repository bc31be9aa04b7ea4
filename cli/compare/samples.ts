// Reads what a run has left of each test.
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { CAPTURE_FILE, type TestResult } from "../../core/results/run-result.ts";
import { messagesIn, SIGNALLING } from "../../core/wire/messages.ts";
import { Sample } from "../../core/wire/sample.ts";
import { startDecoder } from "../../runner-image/report/tshark.ts";
import { Jobs } from "../local/jobs.ts";

const decoders = new Jobs(availableParallelism());

/** `folder` is the test's. */
export async function readSample(folder: string, result: TestResult): Promise<Sample> {
  const free = await decoders.take();
  try {
    const capture = readFileSync(join(folder, CAPTURE_FILE));
    const frames = startDecoder("-Y", SIGNALLING).decode(capture);
    const messages = await messagesIn(frames, result.elements);
    const logs = readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((path) => /\/.*\.log$/.test(path))
      .map((path): [string, string[]] => [
        basename(path, ".log"),
        readFileSync(join(folder, path), "utf8").split("\n"),
      ]);
    return new Sample(result, messages, logs);
  } finally {
    free();
  }
}
