import { MalformedMessage } from "../coding/reader.ts";
import { BROADCAST_RULES } from "./broadcasts.ts";
import { CALL_RULES } from "./calls.ts";
import { CHANNEL_RULES } from "./channels.ts";
import { noComplaint } from "./complaints.ts";
import { MAINTENANCE_RULES } from "./maintenance.ts";
import { MOBILITY_RULES } from "./mobility.ts";
import { PAGING_RULES } from "./paging.ts";
import { PASSING_RULES } from "./passing-on.ts";
import { PROCEDURE_RULES } from "./procedures.ts";
import type { Rule } from "./rule.ts";

export const WIRE_RULES = [
  ...BROADCAST_RULES,
  ...MAINTENANCE_RULES,
  ...CHANNEL_RULES,
  ...PAGING_RULES,
  ...PROCEDURE_RULES,
  noComplaint,
  ...MOBILITY_RULES,
  ...CALL_RULES,
  ...PASSING_RULES,
];

/** One fault often breaks a rule on every connection. */
const MOST_OF_ONE_RULE = 8;

/** Each is a sentence that ends with its rule's name and clause. */
export function breachesOf<Subject>(rules: readonly Rule<Subject>[], subject: Subject): string[] {
  return rules.flatMap((rule) => {
    const found = new Set<string>();
    try {
      for (const breach of rule.check(subject)) found.add(breach);
    } catch (error) {
      // An element may be shorter than its fields, and a Buffer throws past its end.
      if (!(error instanceof RangeError || error instanceof MalformedMessage)) throw error;
      found.add("A message lacks a mandatory part");
    }
    return [...found].map((breach) => `${breach} (rule ${rule.name}, ${rule.clause}).`);
  });
}

/** For a report: a few of each rule, and one of those that differ only in their numbers. */
export function condensed(breaches: readonly string[]): string[] {
  const kinds = new Map(breaches.map((each) => [each.replace(/\b(0x[\da-f]+|\d+)\b/g, ""), each]));
  const ruleOf = (breach: string): string => breach.slice(breach.lastIndexOf("(rule "));
  return [...kinds.values()].filter(
    (breach, index, all) =>
      all.slice(0, index).filter((each) => ruleOf(each) === ruleOf(breach)).length <
      MOST_OF_ONE_RULE,
  );
}
