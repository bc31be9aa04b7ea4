// No peer says that it was sent something wrong.
import { meetsOutage, type Rule } from "./rule.ts";
import type { AbisLink } from "./trace/abis.ts";
import { type Dialogue, named, type Signal } from "./trace/signal.ts";

const COMPLAINTS = /^(Confusion|Error Report|Error|.* Nack)$/;
/** The class of a baseband transceiver, with which the key of its OML signals begins. */
const TRANSCEIVER = "04";

const callOf = ({ bytes }: Signal): string | undefined =>
  /^C: *(\w+)/im.exec(bytes.toString("latin1"))?.[1];

/** When the call began that a gateway's answer concerns. A restart since then has wiped it out. */
function callBegan({ signals }: Dialogue, answer: Signal): number {
  const commands = signals.filter(({ isUplink, at }) => isUplink && at <= answer.at);
  const command = commands.findLast(({ key }) => key === answer.key);
  const call = command && callOf(command);
  return commands.find((each) => call !== undefined && callOf(each) === call)?.at ?? answer.at;
}

/**
 * Just after its boot, a nanoBTS at times refuses to unlock its baseband transceiver. The BSC then
 * drops the link, and the next one comes up.
 */
function isHiccupAtBoot(links: AbisLink[], link: AbisLink, { name, key, at }: Signal): boolean {
  if (name !== "Change Administrative State Nack" || !key.startsWith(TRANSCEIVER)) return false;
  return links
    .filter((other) => other !== link && other.bsc === link.bsc && other.unit === link.unit)
    .flatMap((other) => named(other, "Opstart Ack"))
    .some((started) => started.at > at && started.key.startsWith(TRANSCEIVER));
}

export const noComplaint: Rule = {
  name: "no-protocol-error",
  clause: "TS 48.008 §3.1.19, TS 48.058 §7, TS 52.021 §5.4, RFC 3435 §2.4",
  restsOnPresence: true,
  *check(evidence) {
    const { connections, abis, mgcp } = evidence.trace;
    function* among<D extends Dialogue>(
      dialogues: D[],
      isExcused: (dialogue: D, complaint: Signal) => boolean,
    ): Generator<string> {
      for (const dialogue of dialogues) {
        for (const signal of dialogue.signals) {
          const { name, bytes } = signal;
          if (!COMPLAINTS.test(name) || isExcused(dialogue, signal)) continue;
          const code = name === "Error" ? ` ${bytes.toString("latin1", 0, 3)}` : "";
          yield `On ${dialogue.name}, a message was answered with ${name}${code}`;
        }
      }
    }
    yield* among(connections, (each, { at }) =>
      meetsOutage(evidence, each, each.signals[0]?.at ?? at, at),
    );
    yield* among(
      abis,
      (link, signal) =>
        meetsOutage(evidence, link, signal.at, signal.at) || isHiccupAtBoot(abis, link, signal),
    );
    yield* among(mgcp, (each, signal) =>
      meetsOutage(evidence, each, callBegan(each, signal), signal.at),
    );
  },
};
