import { HOLDING_RULES } from "../../gsm/rules/holdings.ts";
import type { Rule } from "../../gsm/rules/rule.ts";
import { WIRE_RULES } from "../../gsm/rules/rulebook.ts";
import { code, meaningOf, table } from "./markdown.ts";

export function rulesPage(): string[] {
  return [
    "# Rules",
    "The runner checks these [after each test](../verdicts.md#after-each-test). A breach fails the test, and its message ends with the rule's name and clause. That page also says when an answer counts as missing, and what is no breach.",
    "## On the capture",
    tableOf(WIRE_RULES),
    "## On an idle daemon's VTY",
    tableOf(HOLDING_RULES),
  ];
}

function tableOf(rules: readonly Omit<Rule, "check">[]): string {
  const rows = rules.map(({ name, clause, summary }) => [
    code(name),
    clause,
    meaningOf(`the rule ${name}`, summary),
  ]);
  return table(["Rule", "Clause", "What must hold"], rows);
}
