// No peer says that it was sent something wrong.
import { isOneOf, type Message } from "../capture/message.ts";
import { errorCodeOf } from "../capture/mgcp.ts";
import { meetsOutage, type Rule } from "./rule.ts";
import { type AbisLink, type Dialogue, named } from "./trace.ts";

/** The class of a baseband transceiver, with which the key of its OML messages begins. */
const TRANSCEIVER = "04";

const callOf = ({ elements }: Message): string | undefined => elements.callId?.toString("latin1");

function complaintIn(message: Message): string | undefined {
  const code = errorCodeOf(message);
  if (code) return `Error ${code}`;
  const isOne = isOneOf(message, "Confusion", "Error Report") || message.name.endsWith(" Nack");
  return isOne ? message.name : undefined;
}

/** When the call began that a gateway's answer concerns. A restart since then has wiped it out. */
function callBegan({ messages }: Dialogue, answer: Message): number {
  const commands = messages.filter(({ isUplink, at }) => isUplink && at <= answer.at);
  const command = commands.findLast(({ key }) => key === answer.key);
  const call = command && callOf(command);
  return commands.find((each) => call !== undefined && callOf(each) === call)?.at ?? answer.at;
}

/**
 * Just after its boot, a nanoBTS at times refuses to unlock its baseband transceiver. The BSC then
 * drops the link, and the next one comes up.
 */
function isHiccupAtBoot(links: AbisLink[], link: AbisLink, { name, key, at }: Message): boolean {
  if (name !== "Change Administrative State Nack" || !key.startsWith(TRANSCEIVER)) return false;
  return links
    .filter((other) => other !== link && other.bsc === link.bsc && other.unit === link.unit)
    .flatMap((other) => named(other, "Opstart Ack"))
    .some((started) => started.at > at && started.key.startsWith(TRANSCEIVER));
}

export const noComplaint: Rule = {
  name: "no-protocol-error",
  clause: "TS 48.008 §3.1.19, TS 48.058 §7, TS 52.021 §5.4, RFC 3435 §2.4",
  summary: "No message is answered with a Nack, a Confusion, an Error Report or an MGCP error.",
  restsOnPresence: true,
  *check(evidence) {
    const { connections, abis, mgcp } = evidence.trace;
    function* among<D extends Dialogue>(
      dialogues: D[],
      isExcused: (dialogue: D, complaint: Message) => boolean,
    ): Generator<string> {
      for (const dialogue of dialogues) {
        for (const message of dialogue.messages) {
          const complaint = complaintIn(message);
          if (complaint && !isExcused(dialogue, message))
            yield `On ${dialogue.name}, a message was answered with ${complaint}`;
        }
      }
    }
    yield* among(connections, (each, { at }) =>
      meetsOutage(evidence, each, each.messages[0]?.at ?? at, at),
    );
    yield* among(
      abis,
      (link, message) =>
        meetsOutage(evidence, link, message.at, message.at) || isHiccupAtBoot(abis, link, message),
    );
    yield* among(mgcp, (each, message) =>
      meetsOutage(evidence, each, callBegan(each, message), message.at),
    );
  },
};
