// The failures that a suite or a lab has declared as known.
import type { KnownFaults } from "../../../core/lab/config/settings.ts";
import { keysOfTest } from "../../../core/lab/request/suite-config.ts";
import { isAtLeast } from "../builds/programs.ts";
import { STOCK_FAULTS, type StockFault } from "./stock-faults.ts";
import type { TestScope } from "./test-scope.ts";

/** One thing that is wrong with a test. */
export interface Problem {
  type: string;
  message: string;
  /** The steps that it has made fail. */
  steps?: readonly string[];
}

export interface KnownFault {
  name: string;
  reason: string;
  /** It names this very test, which is therefore expected to meet it. */
  isExpected: boolean;
  fits: (problem: Problem) => boolean;
}

/** What a message quotes from there on is evidence, and says nothing of the cause. */
export const QUOTES = { log: "Its log ends:", backtrace: "Its backtrace begins:" };
const OF_ONE_DAEMON = ["DaemonDied", "SanitizerReport", "Leftover"];

/** Those that apply to this test, and to the releases that have run. */
export function knownFaultsOf(scope: TestScope): KnownFault[] {
  const { run, name: test } = scope;
  const { settings, suite } = run.plan;
  const faults = { ...STOCK_FAULTS, ...settings.known_faults };
  return Object.entries(faults).flatMap(([name, fault]) => {
    const { program, since, before, tests, reason } = fault;
    const isRelease = ({ name: ran, version }: { name: string; version: string }): boolean =>
      ran === program &&
      (since === undefined || isAtLeast(version, since)) &&
      (before === undefined || !isAtLeast(version, before));
    const isExpected =
      tests?.some((each) => keysOfTest(test).includes(each.toLowerCase())) ?? false;
    const applies =
      (fault.suite ?? suite.name) === suite.name &&
      (tests === undefined || isExpected) &&
      (program === undefined || run.programs.ran.some(isRelease));
    const fits = (problem: Problem): boolean => isCause(fault, problem, scope);
    return applies ? { name, reason, isExpected, fits } : [];
  });
}

export function isKnown(scope: TestScope, problem: Problem): boolean {
  return knownFaultsOf(scope).some(({ fits }) => fits(problem));
}

function isCause(
  fault: KnownFaults[string] & Partial<StockFault>,
  problem: Problem,
  { daemons, logs }: TestScope,
): boolean {
  const { statement, subject, backtrace } = partsOf(problem.message);
  const { program, step, frame, oncePer } = fault;
  const culprit = OF_ONE_DAEMON.includes(problem.type) ? daemons.get(subject) : undefined;
  return (
    new RegExp(fault.message).test(statement) &&
    (!culprit || !program || culprit === program) &&
    (step === undefined || problem.steps?.includes(step) === true) &&
    (frame === undefined || new RegExp(frame, "m").test(backtrace)) &&
    (!oncePer || isAccountedFor(statement, oncePer, logs.get(subject)))
  );
}

function isAccountedFor(leak: string, occasion: RegExp, log: readonly string[] = []): boolean {
  return Number(/ (\d+) × /.exec(leak)?.[1]) <= log.filter((line) => occasion.test(line)).length;
}

function partsOf(message: string): { statement: string; subject: string; backtrace: string } {
  const [account = "", backtrace = ""] = message.split(QUOTES.backtrace);
  const [statement = ""] = account.split(QUOTES.log);
  const [subject = ""] = statement.split(" ", 1);
  return { statement, subject, backtrace };
}
