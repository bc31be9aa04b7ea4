// The process of one TypeScript test: `node main.js FILE`.
import { inspect } from "node:util";
import type { TestContext } from "../../api/index.ts";
import { enforceConsoleAssert } from "./assertions.ts";
import { RunnerClient } from "./client.ts";
import { finishPendingWork, watchTimers } from "./pending-work.ts";
import { prepareTestFile } from "./test-file.ts";
import { describeThrown } from "./thrown.ts";

interface Report {
  beginStep(name: string): Promise<number>;
  endStep(step: number, outcome: "passed" | "failed", error?: string): Promise<void>;
  kpi(name: string, value: number | string): Promise<void>;
  note(text: string): Promise<void>;
  fail(type: string, message: string, detail: string): Promise<void>;
}

const client = new RunnerClient();
const greeting = client.connect<Pick<TestContext, "lab" | "config"> & { report: Report }>();
const recordings: Promise<void>[] = [];
let failed = false;
let finished = false;

process.on("uncaughtException", (error) => void fail(error));
process.on("exit", (status) => {
  if (finished || status !== 0) return;
  console.error("The test called process.exit before it had ended");
  process.exitCode = 1;
});
await run(process.argv[2] ?? "").then(() => failed || exit(0), fail);

async function run(file: string): Promise<void> {
  watchTimers();
  enforceConsoleAssert(fail);
  const loadTestFile = await prepareTestFile(file);
  // Until then the test before it may be running.
  const { lab, config, report } = await greeting;
  const testFile = await loadTestFile();
  const kpi: TestContext["kpi"] = (name, value) => {
    if (typeof value === "number" && !Number.isFinite(value)) {
      throw new TypeError(
        `The KPI "${name}" must be a finite number or a text, not ${inspect(value)}`,
      );
    }
    recordings.push(report.kpi(name, value));
  };
  const step: TestContext["step"] = async (name, part) => {
    const number = await report.beginStep(name);
    try {
      const value = await part();
      await report.endStep(number, "passed");
      return value;
    } catch (error) {
      await report.endStep(number, "failed", describeThrown(error)[1]);
      throw error;
    }
  };
  const measure: TestContext["measure"] = (name, part) =>
    step(name, async () => {
      const began = performance.now();
      const value = await part();
      kpi(`${name}_ms`, Math.round(performance.now() - began));
      return value;
    });
  const note: TestContext["note"] = (text) => void recordings.push(report.note(text));
  const returned = await testFile.body({ lab, config, step, measure, kpi, note });
  if (returned === false) throw new Error("The test returned false. Assert what must hold");
  await Promise.all(recordings);
  // A check that nobody awaited must not pass. It becomes an unhandled rejection.
  client.abandonCalls();
  await finishPendingWork();
  client.requireAnswersRead();
  testFile.requireAllRan();
  if (process.exitCode) throw new Error(`The test set process.exitCode to ${process.exitCode}`);
}

async function fail(thrown: unknown): Promise<void> {
  failed = true;
  const described = describeThrown(thrown);
  const { report } = await greeting;
  await report.fail(...described).finally(() => exit(1));
}

function exit(status: number): void {
  finished = true;
  // Output to a socket may still be queued.
  process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
}
