// The failures that a suite or a lab has declared as known.
import type { KnownFaults } from "../../core/config/settings.ts";
import { keysOfTest } from "../../core/request/suite-config.ts";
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

function isCause(
  fault: KnownFaults[string] & Partial<StockFault>,
  { type, message, steps = [] }: Problem,
  { daemons, logs }: TestScope,
): boolean {
  const [account = "", backtrace = ""] = message.split(QUOTES.backtrace);
  const [statement = ""] = account.split(QUOTES.log);
  const [daemon = ""] = statement.split(" ", 1);
  const culprit = OF_ONE_DAEMON.includes(type) ? daemons.get(daemon) : undefined;
  const { program = culprit, step, frame, oncePer } = fault;
  const count = Number(/ (\d+) × /.exec(statement)?.[1]);
  const occasions = (pattern: RegExp): number =>
    logs.get(daemon)?.filter((line) => pattern.test(line)).length ?? 0;
  return (
    new RegExp(fault.message).test(statement) &&
    (culprit === undefined || culprit === program) &&
    (step === undefined || steps.includes(step)) &&
    (frame === undefined || new RegExp(frame, "m").test(backtrace)) &&
    (oncePer === undefined || count <= occasions(oncePer))
  );
}
