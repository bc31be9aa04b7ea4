// Traits flattened into facts such as `features=sms` or `trx_list[1].net_device=eth1`.
// An entry fits a want when it has every fact of the want.
import { isList, isMapping, type Mapping } from "../../documents/tree.ts";
import { canonicalType } from "./kinds.ts";
import { withoutSecret } from "./secret-traits.ts";

const HEXADECIMAL = /(^|\.)(ki|opc|hw_addr)$/;

export function factsOf(traits: Mapping): string[] {
  const facts: string[] = [];
  for (const [name, value] of Object.entries(traits)) {
    // The node is decided for the run as a whole.
    if (name !== "node") collect(name, value, facts);
  }
  return facts;
}

/** The form of a scalar in which equal means the same thing. */
export function comparable(name: string, scalar: unknown): string {
  const text = String(scalar);
  if (name === "type") return canonicalType(text);
  return HEXADECIMAL.test(name) ? text.toLowerCase() : text;
}

/** Facts for a message, without a key or password. */
export function describeFacts(facts: readonly string[]): string {
  const impliedByAnother = (fact: string): boolean =>
    facts.some((other) => other.startsWith(`${fact}.`));
  return facts
    .filter((fact) => !impliedByAnother(fact))
    .map((fact) =>
      fact.replace(
        /(\w+)=(.*)/s,
        (_, trait: string, value: string) => `${trait}=${withoutSecret(trait, value)}`,
      ),
    )
    .join(", ");
}

function collect(name: string, value: unknown, facts: string[]): void {
  if (isMapping(value)) {
    for (const [key, member] of Object.entries(value)) collect(`${name}.${key}`, member, facts);
  } else if (isList(value)) {
    for (const [index, member] of value.entries()) {
      // That a TRX exists is a fact of its own, so `[{}, {}]` asks for two.
      if (isMapping(member)) facts.push(`${name}[${index}]`);
      collect(isMapping(member) ? `${name}[${index}]` : name, member, facts);
    }
  } else {
    facts.push(`${name}=${comparable(name, value)}`);
  }
}
