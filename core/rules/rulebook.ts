import { BROADCAST_RULES } from "./broadcasts.ts";
import { CALL_RULES } from "./calls.ts";
import { CHANNEL_RULES } from "./channels.ts";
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
  ...MOBILITY_RULES,
  ...CALL_RULES,
  ...PASSING_RULES,
];

/** One fault often breaks a rule on every connection. */
const MOST_OF_ONE_RULE = 8;

/** Each is a sentence that ends with its rule's name and clause. */
export function breachesOf<Subject>(rules: readonly Rule<Subject>[], subject: Subject): string[] {
  return rules.flatMap((rule) => {
    // By kind, so that a known fault on many connections cannot crowd out another.
    const found = new Map<string, string>();
    try {
      for (const breach of rule.check(subject))
        found.set(breach.replace(/0x[\da-f]+|\d+/g, ""), breach);
    } catch (error) {
      // The rules read without checking lengths, and a Buffer throws past its end.
      if (!(error instanceof RangeError)) throw error;
      found.set("", "A message lacks a mandatory part");
    }
    const first = [...found.values()].slice(0, MOST_OF_ONE_RULE);
    return first.map((breach) => `${breach} (rule ${rule.name}, ${rule.clause}).`);
  });
}
