// The failures that a suite or a lab has declared as known.
import { keysOfTest } from "../../core/request/suite-config.ts";
import { isAtLeast } from "../builds/programs.ts";
import { STOCK_FAULTS } from "./stock-faults.ts";
import type { TestScope } from "./test-scope.ts";

export interface KnownFault {
  name: string;
  reason: string;
  /** It names this very test, which is therefore expected to meet it. */
  isExpected: boolean;
  fits: (message: string) => boolean;
}

/** Those that apply to this test, and to the releases that have run. */
export function knownFaultsOf({ run, name: test }: TestScope): KnownFault[] {
  const { settings, suite } = run.plan;
  const faults = { ...STOCK_FAULTS, ...settings.known_faults };
  return Object.entries(faults).flatMap(([name, fault]) => {
    const { program, since, before, tests, message, reason } = fault;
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
    const fits = (text: string): boolean => new RegExp(message).test(text);
    return applies ? { name, reason, isExpected, fits } : [];
  });
}
