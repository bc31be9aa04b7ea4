// A run's events and result, cut down to what a TestRun's status shows.
import { clip } from "../../core/documents/clip.ts";
import {
  MAX_MESSAGE,
  MAX_TEST_MESSAGE,
  MAX_TESTS,
  PROTOCOL_VERSION,
  type Report,
  summaryOf,
} from "../../core/cluster/runner-protocol.ts";
import type { TestSummary } from "../../core/cluster/test-run.ts";
import { packagesOf } from "../../core/builds/bisect/suspicion.ts";
import { packagesThatRan, whyUntested } from "../../core/builds/trials/usage.ts";
import type { RunEvent, RunResult } from "../../core/results/run-result.ts";

/** The kubelet's limit. */
const TERMINATION_MESSAGE_BYTES = 4096;

export class Progress {
  hold: Report["hold"];
  readonly #selected: number;
  readonly #tests = new Map<string, TestSummary>();
  #message = "Preparing the run";

  constructor(selectedTests: number) {
    this.#selected = selectedTests;
  }

  /** Takes in an event, and gives a line about it for the log. */
  note(event: RunEvent): string {
    if (event.type === "test-started")
      this.#tests.set(event.test, { name: event.test, outcome: "running" });
    if ("result" in event) this.#tests.set(event.result.name, summaryOf(event.result));
    this.#message = describe(event);
    return this.#message;
  }

  report(): Report {
    return this.#build(this.#message, [...this.#tests.values()]);
  }

  verdict(result: RunResult): Report {
    const { outcome, message, tests, faults } = result;
    const brief = faults.map((fault) => ({
      ...fault,
      message: clip(fault.message, MAX_TEST_MESSAGE),
    }));
    return {
      ...this.#build(message, tests.map(summaryOf)),
      outcome,
      faults: brief,
      ...useOfTrial(result),
    };
  }

  #build(message: string, tests: TestSummary[]): Report {
    const count = (outcome: string): number =>
      tests.filter((test) => test.outcome === outcome).length;
    return {
      version: PROTOCOL_VERSION,
      message: clip(message, MAX_MESSAGE),
      counts: {
        total: this.#selected,
        passed: count("passed"),
        failed: count("failed"),
        errored: count("errored"),
        skipped: count("skipped"),
      },
      tests: keep(tests, MAX_TESTS),
      faults: [],
      ...(this.hold && { hold: this.hold }),
    };
  }
}

/** The verdict as JSON that fits a termination message. Outcome and counts always stay. */
export function terminationMessage(report: Report): string {
  const text = JSON.stringify(report);
  if (Buffer.byteLength(text) <= TERMINATION_MESSAGE_BYTES) return text;
  const { tests, faults, message } = report;
  if (tests.length > 0)
    return terminationMessage({ ...report, tests: keep(tests, Math.floor(tests.length * 0.9)) });
  if (faults.length > 1) return terminationMessage({ ...report, faults: faults.slice(0, -1) });
  const shorter = clip(message, Math.floor(message.length / 2));
  return terminationMessage(
    message.length > 2 ? { ...report, message: shorter } : { ...report, faults: [] },
  );
}

/** At most `limit` tests in their order, dropping those that tell least. */
function keep(tests: TestSummary[], limit: number): TestSummary[] {
  const dullness = ({ outcome }: TestSummary): number => ["passed", "skipped"].indexOf(outcome);
  const kept = new Set(tests.toSorted((a, b) => dullness(a) - dullness(b)).slice(0, limit));
  return tests.filter((test) => kept.has(test));
}

function useOfTrial({ trial, programs }: RunResult): Pick<Report, "trial"> {
  if (trial === undefined) return {};
  const packages = [...(packagesOf(trial)?.keys() ?? [])];
  const why = whyUntested(packages, programs);
  const ran = packagesThatRan(packages, programs);
  return { trial: { ran, whyUntested: why && clip(why, MAX_MESSAGE) } };
}

function describe(event: RunEvent): string {
  switch (event.type) {
    case "test-started":
      return `${event.test}: started`;
    case "progress":
      return `${event.test}: ${event.message}`;
    case "test-held":
    case "test-finished": {
      const { name, outcome, failure } = event.result;
      return `${name}: ${outcome}${failure ? `: ${failure.message}` : ""}`;
    }
    case "note":
      return event.message;
  }
}
