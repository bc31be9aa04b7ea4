// Which speech channel a call gets, and what both sides are told of it.
import { isOneOf, type Message } from "../capture/message.ts";
import { names } from "../coding/names.ts";
import { compare, listed, type Rule, settingsAt } from "./rule.ts";
import { type Connection, element, named } from "./trace.ts";

/** TS 48.008 §3.2.2.11 */
const PERMITTED: ReadonlyMap<number, string> = names("01 fr1; 11 fr2; 21 fr3; 05 hr1; 25 hr3");
/** TS 24.008 §10.5.4.5 */
const OFFERED: ReadonlyMap<number, string> = names("00 fr1; 02 fr2; 04 fr3; 01 hr1; 05 hr3");
/** TS 48.008 §3.2.2.104 */
const CODEC_TYPES = names("00 fr1; 01 hr1; 02 fr2; 03 fr3; 04 hr3");
const SPEECH = 1;
const RATES: Record<number, string> = { 8: "fr", 9: "hr" };

function permittedBy(request: Message): string[] {
  const versions = [...element(request, "channelType").subarray(2)];
  return versions.flatMap((version) => PERMITTED.get(version & 0x7f) ?? []);
}

/** Each request for a speech channel, with the messages before it and its answer. */
function* assignments(
  connections: Connection[],
): Generator<{ connection: Connection; request: Message; earlier: Message[]; complete?: Message }> {
  for (const connection of connections) {
    const { messages } = connection;
    for (const request of named(connection, "Assignment Request")) {
      if (element(request, "channelType")[0] !== SPEECH) continue;
      const index = messages.indexOf(request);
      const answer = messages.slice(index + 1).find(({ name }) => name.startsWith("Assignment"));
      const complete = answer?.name === "Assignment Complete" ? answer : undefined;
      yield { connection, request, earlier: messages.slice(0, index), complete };
    }
  }
}

const bearer: Rule = {
  name: "bearer-capability",
  clause: "TS 24.008 §5.2.1.11, §5.2.2.3.2",
  summary: "The MSC permits only codecs that the phone has offered.",
  restsOnPresence: true,
  *check({ trace }) {
    for (const { connection, request, earlier } of assignments(trace.connections)) {
      const offer = earlier.findLast(
        (each) => each.isUplink && isOneOf(each, "Setup", "Emergency Setup", "Call Confirmed"),
      );
      const [, ...versions] = offer?.elements.bearerCapability ?? [];
      const offered = versions.flatMap((version) => OFFERED.get(version & 0x0f) ?? []);
      const surplus = permittedBy(request).filter((codec) => !offered.includes(codec));
      if (offered.length > 0 && surplus.length > 0)
        yield `On ${connection.name}, the MSC permitted ${listed(surplus)} to a phone that has ${listed(offered)}`;
    }
  },
};

const chosenChannel: Rule = {
  name: "assignment-complete",
  clause: "TS 48.008 §3.2.1.2",
  summary: "An Assignment Complete names a codec that the MSC permitted and the BSC lists.",
  restsOnPresence: true,
  *check({ trace, controllers }) {
    for (const { connection, request, complete } of assignments(trace.connections)) {
      if (!complete) continue;
      const [chosen] = element(complete, "chosenCodec");
      const [version] = element(complete, "speechVersion");
      const [channel] = element(complete, "chosenChannel");
      const codec = chosen === undefined ? undefined : CODEC_TYPES.get(chosen & 0x0f);
      const own = settingsAt(controllers, connection.bsc, complete.at)
        ?.child("msc 0")
        .text("codec-list");
      const isOverIp = request.elements.transportAddress !== undefined;
      yield* compare(`the Assignment Complete on ${connection.name}`, {
        "whether it has an address": [complete.elements.transportAddress !== undefined, isOverIp],
        "whether it names its codec": [codec !== undefined, isOverIp],
        [`whether the MSC permitted ${codec}`]: [
          !codec || permittedBy(request).includes(codec),
          true,
        ],
        [`whether the BSC lists ${codec}`]: [!codec || own?.includes(codec) !== false, true],
        "the speech version": [version && PERMITTED.get(version), version && codec],
        "the channel's rate": [channel && RATES[channel & 0x0f], channel && codec?.slice(0, 2)],
      });
    }
  },
};

const clearingCause: Rule = {
  name: "clearing-cause",
  clause: "TS 24.008 §9.3.18.1.1, §9.3.19.1.1",
  summary: "The message with which the MSC begins to clear a call has a cause.",
  *check({ trace }) {
    for (const connection of trace.connections) {
      const clearing = named(connection, "Disconnect", "Release", "Release Complete");
      const begun = named(connection, "Setup", "Emergency Setup");
      for (const setup of begun) {
        const first = clearing.find(({ key, at }) => key === setup.key && at >= setup.at);
        if (first && !first.isUplink && first.name !== "Disconnect" && !first.elements.cause)
          yield `On ${connection.name}, the MSC began to clear a call with ${first.name}, and gave no cause`;
      }
    }
  },
};

export const CALL_RULES = [bearer, chosenChannel, clearingCause];
