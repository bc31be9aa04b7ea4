// The rules on a capture in which a relay has given BSSMAP messages another element.
import { ELEMENTS } from "../capture/layouts.ts";
import type { Evidence, Rule } from "./rule.ts";
import { breachesOf } from "./rulebook.ts";
import { PARTY } from "./trace.ts";

export interface Amendment {
  sent: Buffer;
  arrived: Buffer;
  at: number;
}

/**
 * A sender answers for what it has sent, and a receiver for what has arrived. So a breach counts if
 * it is there either way. The receiver may refuse such a message.
 */
export function breachesDespite(
  amendments: readonly Amendment[],
  rules: readonly Rule[],
  given: Evidence,
): string[] {
  const excuses = amendments.map(({ at }) => ({ party: PARTY.stp, from: at, until: at + 1 }));
  const evidence = { ...given, outages: [...given.outages, ...excuses] };
  const asArrived = breachesOf(rules, evidence);
  if (amendments.length === 0 || asArrived.length === 0) return asArrived;
  const undoings = evidence.trace.messages.flatMap((message) => {
    const { bytes, elements } = message;
    const sent = amendments.findLast(({ arrived }) => arrived.equals(bytes))?.sent;
    if (!sent) return [];
    Object.assign(message, { bytes: sent, elements: ELEMENTS.bssmap.read(sent.subarray(1)) });
    return () => Object.assign(message, { bytes, elements });
  });
  const asSent = breachesOf(rules, evidence);
  for (const undo of undoings) undo();
  return asArrived.filter((breach) => asSent.includes(breach));
}
