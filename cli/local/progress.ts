// What `gsmlab run` prints while it works.
import { relative } from "node:path";
import { styleText } from "node:util";
import type { Listed } from "../../core/pages/index-page.ts";
import {
  describeStandIn,
  type RunEvent,
  type StandIn,
  type TestResult,
} from "../../core/results/run-result.ts";
import { describeClock, describeKnown, inSeconds, scoreOf } from "../../core/results/totals.ts";

export type LogLevel = "dbg" | "log" | "err";
type Colour = "green" | "red" | "yellow" | "dim" | "bold";

export interface Finished extends Listed {
  readonly folder: string;
  /** Its result tells of earlier attempts too. */
  readonly isAmended?: boolean;
}

export interface Overview {
  readonly totals: string;
  readonly page: string | undefined;
}

const MARKS = {
  passed: ["green", "✓"],
  failed: ["red", "✗"],
  errored: ["yellow", "!"],
  known: ["yellow", "≈"],
  skipped: ["dim", "-"],
} as const;
const COLOURS = { Passed: "green", Failed: "red", Errored: "yellow", Cancelled: "yellow" } as const;

/** Only the paths of a suite's own files are relative. */
const OWN_FRAME =
  /^ +at (?:async )?(?:[^/\n]* \()?(?!async )([^/:(\s][^/:(\n]*\/[^:\n]+):(\d+):\d+\)?$/m;

const ALONE = "  ";
const WIDEST_MARGIN = 40;

export class Progress {
  readonly #level: LogLevel;
  readonly #write: (line: string) => void;
  readonly #margin: string;

  constructor(level: LogLevel, { margin = ALONE, print = console.log } = {}) {
    this.#write = print;
    this.#level = level;
    this.#margin = margin;
  }

  /** For a suite that has the console to itself. */
  alone(name: string): Progress {
    this.#write(paint("bold", name));
    return new Progress(this.#level, { print: this.#write });
  }

  /** For one of several suites at once: each line names it, and its steps are left out. */
  beside(name: string, all: readonly string[]): Progress {
    const width = Math.min(Math.max(...all.map(({ length }) => length)), WIDEST_MARGIN);
    return new Progress(this.#level, {
      margin: `${paint("bold", name.padEnd(width))}  `,
      print: this.#write,
    });
  }

  say(message: string): void {
    if (this.#level !== "err") this.#print(message);
  }

  debug(message: string): void {
    if (this.#level === "dbg") this.#print(paint("dim", message));
  }

  standIns(standIns: readonly StandIn[]): void {
    for (const standIn of standIns)
      this.say(`rehearsal: ${standIn.label} ${describeStandIn(standIn)}`);
  }

  event(event: RunEvent): void {
    switch (event.type) {
      case "test-started":
        return this.say(event.test);
      case "progress": {
        const elapsed = inSeconds(event.elapsedMs ?? 0).padStart(8);
        const line = `${elapsed}  ${event.message}`;
        return this.#margin === ALONE ? this.say(paint("dim", line)) : this.debug(line);
      }
      case "test-held":
        return this.say(`${event.result.name} is paused`);
      case "note":
        return this.say(`note: ${event.message}`);
      case "test-finished":
        return this.#testFinished(event.result);
    }
  }

  /** With an `overview`, its page stands for those of the suites. */
  summary(finished: readonly Finished[], folder: string, overview?: Overview): void {
    console.log();
    for (const { name, result } of finished) {
      const outcome = paint(COLOURS[result.outcome], result.outcome.padEnd(9));
      const remarks = [
        ...describeKnown(result),
        ...(result.rehearsal ? ["rehearsal"] : []),
        ...(result.fastClock ? [describeClock(result.fastClock)] : []),
      ];
      const aside = remarks.length > 0 ? ` (${remarks.join(", ")})` : "";
      console.log(`${outcome} ${scoreOf(result)}  ${name}${aside}`);
      if (result.outcome !== "Passed") console.log(indent(result.message, 2));
    }
    if (overview) console.log(paint("bold", overview.totals));
    console.log(`Reports, logs and captures: ${shortPath(folder)}`);
    const pages = overview?.page ? [overview.page] : finished.map(({ report }) => report);
    for (const page of pages) if (page) console.log(`  ${shortPath(page)}`);
  }

  #print(text: string): void {
    this.#write(text.replace(/^/gm, () => this.#margin));
  }

  #testFinished({ name, outcome, durationMs, failure, kpis }: TestResult): void {
    const [colour, mark] = MARKS[outcome];
    const took = outcome === "skipped" ? "" : ` in ${inSeconds(durationMs)}`;
    const line = `${paint(colour, mark)} ${name} ${outcome === "known" ? "met a known fault" : outcome}${took}`;
    if (!failure) this.say(line);
    else this.#print(`${line}\n${indent(failure.message + placeOf(failure.detail), 2)}`);
    if (failure?.detail) this.debug(indent(failure.detail, 2));
    for (const [kpi, value] of Object.entries(kpis)) this.debug(`  ${kpi} = ${value}`);
  }
}

/** The innermost line of the suite in a Python traceback or a JavaScript stack. */
function placeOf(detail: string): string {
  const python = [...detail.matchAll(/^ *File "([^"/][^"]*)", line (\d+)/gm)].at(-1);
  const [, file, line] = python ?? OWN_FRAME.exec(detail) ?? [];
  return file === undefined ? "" : `\nat ${file}:${line}`;
}

export function shortPath(path: string): string {
  const shown = relative(process.cwd(), path);
  return shown.startsWith("..") ? path : shown;
}

function paint(colour: Colour, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(colour, text) : text;
}

function indent(text: string, columns: number): string {
  return text.replace(/^/gm, " ".repeat(columns));
}
