// What an exploration leaves: its findings as a suite, a page, and JUnit.
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { writeWhole } from "../../core/documents/whole-file.ts";
import { linkTo, writePage } from "../../core/pages/standalone.ts";
import {
  JUNIT_FILE,
  RESULT_VERSION,
  type RunResult,
  type TestResult,
} from "../../core/results/run-result.ts";
import { renderJunit } from "../../runner-image/run/report/junit.ts";
import { describe } from "./differences.ts";
import type { Finding } from "./inquiry.ts";
import { BREAKS_OFF, causeOfDeath, isDeath } from "./observation.ts";
import { literal, testSource } from "./probe.ts";
import type { Sightings } from "./causes.ts";
import { commonFiles, suiteOf } from "./suite.ts";

const MOST_SHOWN = 4;
const LONGEST_NAME = 48;

export interface Saved {
  /** What is wrong, a line each. */
  symptoms: string[];
  /** What was done, a line each. */
  deeds: string[];
  detail: string;
  test: string;
  source: string;
  /** The page of its run on the build. */
  report?: string | undefined;
}

export interface Summary {
  headline: string;
  findings: Saved[];
  /** By area. */
  shares: { area: string; share: string }[];
  lists: { title: string; sightings: Sightings }[];
  /** Why the exploration is not whole. */
  problems: string[];
  about: string;
}

export function symptomsOf({ differences, death = "" }: Finding): string[] {
  const lines = differences.map((each) => {
    if (each.subject === BREAKS_OFF) return `${describe(each)}: ${death}`;
    return isDeath(each) ? causeOfDeath(death) : describe(each);
  });
  const more = lines.length - MOST_SHOWN;
  return [...lines.slice(0, MOST_SHOWN), ...(more > 0 ? [`and ${more} more`] : [])];
}

/** Each is a test that passes on the reference. */
export async function saveFindings(
  folder: string,
  findings: readonly Finding[],
  own: readonly string[],
  ownCells?: number,
): Promise<Saved[]> {
  const write = async (path: string, content: string | Uint8Array): Promise<void> => {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, content);
  };
  for (const suite of new Set(findings.map(({ probes }) => suiteOf(probes))))
    for (const [file, content] of commonFiles(suite, own, ownCells))
      await write(join(folder, suite, file), content);
  const saving = findings.map(async (finding, index): Promise<Saved> => {
    const { probes, differences, death = "" } = finding;
    const assertions = differences
      .filter((each) => !isDeath(each) && each.subject !== BREAKS_OFF)
      .slice(0, MOST_SHOWN)
      .map(
        (each) =>
          `assert.equal(stage.fact(${literal(each.subject)}), ${literal(each.reference)}, ${literal(describe(each))});`,
      );
    const words = (differences[0]?.subject ?? "").toLowerCase().match(/[a-z\d]+/g) ?? [];
    const name = `${String(index + 1).padStart(2, "0")}_${words.join("_").slice(0, LONGEST_NAME)}.ts`;
    const [test, source] = [join(folder, suiteOf(probes), name), testSource(probes, assertions)];
    await write(test, source);
    return {
      symptoms: symptomsOf(finding),
      deeds: probes.map(({ title }) => title),
      detail: death,
      test,
      source,
    };
  });
  return Promise.all(saving);
}

/** A failed case for each finding, an error for each problem, and a passed one for each area. */
export function junitOf(
  { findings, shares, problems, headline, about }: Summary,
  startedAt: Date,
): string {
  const plain = { durationMs: 0, steps: [], kpis: {}, elements: [] };
  const tests: TestResult[] = [
    ...findings.map(({ symptoms, deeds, detail, test }): TestResult => ({
      ...{ ...plain, name: deeds.join("; "), outcome: "failed" },
      failure: {
        type: "Finding",
        message: symptoms.join("\n"),
        detail: `${detail}\n${test}`.trim(),
      },
    })),
    ...problems.map((message, index): TestResult => ({
      ...{ ...plain, name: `problem ${index + 1}`, outcome: "errored" },
      failure: { type: "LabError", message, detail: "" },
    })),
    ...shares.map(({ area, share }): TestResult => ({
      ...plain,
      name: area,
      outcome: "passed",
      kpis: { tried: share },
    })),
  ];
  const outcome = findings.length > 0 ? "Failed" : problems.length > 0 ? "Errored" : "Passed";
  const result: RunResult = {
    version: RESULT_VERSION,
    outcome,
    message: headline,
    tests,
    faults: [],
    notes: [about],
    programs: [],
  };
  return renderJunit({ name: "explore", startedAt, outputs: new Map(), result });
}

/** Returns the path of the page. */
export async function writeSummary(
  folder: string,
  summary: Summary,
  startedAt: Date,
): Promise<string> {
  await writeWhole(join(folder, JUNIT_FILE), junitOf(summary, startedAt));
  const link = (path: string | undefined): string | undefined =>
    path && linkTo(relative(folder, path));
  return writePage(join(folder, "index.html"), "exploration", {
    ...summary,
    findings: summary.findings.map((each) => ({
      ...each,
      name: relative(folder, each.test),
      url: link(each.test),
      report: link(each.report),
    })),
    lists: summary.lists.map(({ title, sightings }) => ({ title, rows: [...sightings] })),
  });
}
