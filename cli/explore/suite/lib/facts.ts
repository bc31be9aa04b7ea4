// What a generated test has seen. `gsmlab explore` reads that from its log, and a saved test asserts it.
import type { Message } from "gsmlab";

/**
 * The gravest first. A `fault` is wrong in any build, and `growth` if the reference has none. A `result`
 * and a fact of the `wire` can only differ from the reference's.
 */
export const FACT_KINDS = ["fault", "growth", "result", "wire"] as const;
export type FactKind = (typeof FACT_KINDS)[number];

export interface Fact {
  kind: FactKind;
  subject: string;
  value: string;
  /** The number of the probe in which it arose, from 0. */
  probe: number;
}

/** Of a command. */
export const UNKNOWN = "is unknown";
export const LOG_MARK = "explore: ";

export function tell(record: object): void {
  console.log(LOG_MARK + JSON.stringify(record));
}

/** These differ from run to run, or hold a message that is judged by itself. */
const VARYING = new Set<string>(
  `identity newIdentity secondIdentity tmsi tlli signature rand sres moreOfRes autn authTuple
  encryption kc128 keySequence keyAndType requestReference frameNumber handoverReference
  immediateAssignment llc rpdu tpdu length reference timeAndZone sessionId sequence shortMessage
  callId connectionId endpoint sdp mediaPort localPort remotePort transportAddress osmuxCircuit
  dataTeid controlTeid chargingId recovery pdpAddress channel description transactionAndProtocol
  accessDelay facility ssInfo`.split(/\s+/),
);

function valuesOf({ elements, octets, interface: link }: Message): [string, string][] {
  const isCarrier = elements.informationType === undefined;
  const steady = Object.entries(elements).filter(
    ([name]) => !VARYING.has(name) && !(name === "layer3" && isCarrier),
  );
  const encoding = link === "MGCP" ? "latin1" : "hex";
  const values = steady.map(([name, value = []]): [string, string] => [
    name,
    Buffer.from(value).toString(encoding),
  ]);
  return link === "MGCP" ? values : [...values, ["length", String(octets.length)]];
}

/** Who has sent what, with which causes. `inDetail` adds the values of the elements. */
export function wireFacts(
  messages: Message[],
  inDetail: boolean,
): [subject: string, value: string][] {
  const facts = new Map<string, Set<string>>();
  const add = (subject: string, value: string): void =>
    void facts.set(subject, (facts.get(subject) ?? new Set()).add(value));
  for (const message of messages) {
    const { name, from, to, cause, elements } = message;
    // A channel may be released after its probe has ended.
    if (name.startsWith("RF Channel Release")) continue;
    // The A interface has a phone's messages too.
    if (message.interface === "RSL" && elements.transactionAndProtocol && !name.startsWith("RR "))
      continue;
    const type =
      inDetail && elements.informationType ? ` of type ${elements.informationType[0]}` : "";
    const subject = `${from.role} → ${to.role} ${name}${type}`;
    add(subject, cause === undefined ? "sent" : `sent with cause ${cause}`);
    if (inDetail)
      for (const [element, value] of valuesOf(message)) add(`${subject}, ${element}`, value);
  }
  return [...facts].map(([subject, values]) => [subject, [...values].sort().join(" | ")]);
}

/** The same for each leftover of one kind. */
export function kindOfLeftover(sentence: string): string {
  return sentence
    .replace(/_[\d.]+| \(rule .*|\d+ × /g, "")
    .replace(
      /(channel|connection|endpoint|IMSI|subscribers) [^ a-z]*[\da-f][^ ]*|(endpoint) \S+/g,
      "$1$2",
    )
    .replace(/\b\d+\b/g, "#");
}
