// How the BSC takes, announces and gives back radio channels.
import { assignsPackets } from "../capture/layer3.ts";
import { isOneOf, type Message } from "../capture/message.ts";
import type { MessageName } from "../capture/names.ts";
import { sequenceIn } from "../coding/hopping.ts";
import type { CellSettings } from "./cell.ts";
import { cellRule, compare, type Evidence, type Fields, meetsOutage, type Rule } from "./rule.ts";
import { type AbisLink, element, mandatory, named } from "./trace.ts";

const ACTIVATION = "Channel Activation";
const ASYNCHRONOUS_HANDOVER = 2;
const CHANGES = ["RR Assignment Command", "RR Handover Command"] as const;
const SPEECH = 1;
const AMR = 0x21;
const LONGEST_ADVANCE = 63;
const REPLACING_S = 1;

/** From a channel number (TS 48.058 §9.3.1). */
function channelOf({ key }: Message): { kind: string; timeslot: number } {
  const number = parseInt(key, 16);
  const kinds = ["", "TCH/F", "TCH/H", "SDCCH4", "SDCCH8"];
  return { kind: kinds[32 - Math.clz32(number >> 3)] ?? "PDCH", timeslot: number & 7 };
}

/** A Channel Description (TS 44.018 §10.5.2.5). */
function description(bytes: Buffer, cell: CellSettings, trx: number): Fields {
  const timeslot = bytes.readUInt8(0) & 7;
  const [sequence, hopping] = [sequenceIn(bytes), cell.hopping(trx, timeslot)];
  return {
    "whether it hops": [sequence !== undefined, hopping !== undefined],
    "the HSN": [sequence?.hsn, hopping?.hsn],
    "the MAIO": [sequence?.maio, hopping?.maio],
    "the ARFCN": [bytes.readUInt16BE(1) & 0x3ff, hopping ? undefined : cell.arfcns[trx]],
    "the training sequence": [bytes.readUInt8(1) >> 5, cell.trainingSequence(trx, timeslot)],
  };
}

/** The latest activation before that time of the channel that a phone is sent to, unless released. */
function activationOf(links: AbisLink[], described: Buffer, at: number): Message | undefined {
  const isIt = (message: Message): boolean =>
    element(message, "identification").subarray(1, 4).equals(described);
  return links
    .map((link) =>
      link.messages.findLast(
        (message) =>
          message.at <= at &&
          message.key === described.toString("hex", 0, 1) &&
          isOneOf(message, ACTIVATION, "RF Channel Release"),
      ),
    )
    .findLast((message) => message && isIt(message));
}

const activation = cellRule(
  {
    name: "channel-activation",
    clause: "TS 48.058 §8.4.1",
    summary: "A Channel Activation fits its timeslot and the cell's configuration.",
  },
  (message) =>
    message.name === ACTIVATION && channelOf(message).kind !== "PDCH" && `a ${ACTIVATION}`,
  ({ message, cell, trx }) => {
    const { kind, timeslot } = channelOf(message);
    const type = cell.timeslotType(trx, timeslot);
    const fits = type.includes(kind) || (type === "TCH/F_TCH/H_PDCH" && kind === "SDCCH8");
    const [dtx = 0, use, rate, version] = element(message, "mode");
    const identification = message.elements.identification?.subarray(1);
    const [power] = element(message, "msPower");
    const isHandover = element(message, "activationType")[0] === ASYNCHRONOUS_HANDOVER;
    return {
      [`whether a ${kind} suits the ${type} of timeslot ${timeslot}`]: [fits, true],
      "the channel rate": [rate, { "TCH/F": 8, "TCH/H": 9 }[kind] ?? 1],
      "downlink DTX": [(dtx & 2) !== 0, cell.bts.has("dtx downlink") ? undefined : false],
      ...(identification && description(identification, cell, trx)),
      "the power's excess over the limit": [
        Math.max(0, cell.powerAboveLimit((power ?? 0) & 0x1f)),
        0,
      ],
      "whether it has AMR modes": [
        message.elements.multiRate !== undefined,
        use === SPEECH && version === AMR,
      ],
      "whether it has a handover reference": [
        message.elements.handoverReference !== undefined,
        isHandover,
      ],
    };
  },
);

const immediateAssignment: Rule = {
  name: "immediate-assignment",
  clause: "TS 44.018 §3.3.1.1.3",
  summary:
    "An Immediate Assignment answers a request, with an active channel and its timing advance.",
  *check({ trace }) {
    for (const link of trace.abis) {
      const siblings = trace.abis.filter(({ unit, bsc }) => unit === link.unit && bsc === link.bsc);
      const requests = new Map<string, Message>();
      for (const message of named(link, "Channel Required", "RR Immediate Assignment")) {
        const reference = element(message, "requestReference").toString("hex");
        if (message.isUplink) requests.set(reference, message);
        if (message.isUplink || assignsPackets(message)) continue;
        const request = requests.get(reference);
        // It may go out before the activation, and the channel be released again within a second.
        const activated = [message.at, message.at + 1]
          .map((at) => activationOf(siblings, mandatory(message, "description"), at))
          .find(Boolean);
        const delay = request && Math.min(element(request, "accessDelay")[0] ?? 0, LONGEST_ADVANCE);
        yield* compare(`an Immediate Assignment on ${link.name}`, {
          "whether it answers a request": [request !== undefined, true],
          "whether its channel is active": [activated !== undefined, true],
          "the timing advance": [element(message, "timingAdvance")[0], delay],
        });
      }
    }
  },
};

const channelChange: Rule = {
  name: "channel-change",
  clause: "TS 44.018 §3.4.3.1, §3.4.4.1",
  summary: "An Assignment Command or a Handover Command names a channel as it was activated.",
  *check({ trace }) {
    for (const link of trace.abis) {
      for (const message of named(link, ...CHANGES)) {
        const activated = activationOf(trace.abis, mandatory(message, "description"), message.at);
        const reference = activated && element(activated, "handoverReference")[0];
        const power = activated && element(activated, "msPower")[0];
        yield* compare(`the ${message.name.replace("RR ", "")} on ${link.name}`, {
          "whether its channel is active": [activated !== undefined, true],
          "the handover reference": [
            element(message, "handoverReference")[0],
            message.name === "RR Handover Command" ? reference : undefined,
          ],
          "the power level": [
            mandatory(message, "powerCommand").readUInt8() & 0x1f,
            power && power & 0x1f,
          ],
        });
      }
    }
  },
};

/** The messages of each use of a channel, from its activation on. */
function* usesOf(link: AbisLink): Generator<Message[]> {
  const open = new Map<string, Message[]>();
  for (const message of link.messages) {
    const use = open.get(message.key);
    if (message.name === ACTIVATION) open.set(message.key, [message]);
    if (message.name === ACTIVATION && use) yield use;
    else use?.push(message);
  }
  yield* open.values();
}

/** Whether the BSC gave the channel up as its phone opened the connection anew, on another. */
function isReplaced(messages: Message[], { trace }: Evidence): boolean {
  const [given] = named({ messages }, "Deactivate SACCH", "RF Channel Release");
  // A channel that a phone was sent to has no first message, which would tell whose it is.
  const own = named({ messages }, "Establish Indication")[0]?.elements.layer3;
  return trace.connections
    .map((each) => named(each, "Complete Layer 3 Information"))
    .filter((openings) => !own || openings.some((each) => element(each, "layer3").equals(own)))
    .flatMap((openings) => openings.slice(1))
    .some(({ at }) => given !== undefined && Math.abs(at - given.at) < REPLACING_S);
}

/**
 * Whether a phone that was sent to the channel has gone back to its old one, as it does when the
 * answer to its SABM is lost (§3.4.3.3, §3.4.4.4).
 */
function isGivenUp([activated]: Message[], { trace: { abis } }: Evidence): boolean {
  return abis.some(({ messages }) =>
    messages.some((failure, index) => {
      if (!isOneOf(failure, "RR Assignment Failure", "RR Handover Failure")) return false;
      const command = messages.findLast(
        (each, at) => at < index && each.key === failure.key && isOneOf(each, ...CHANGES),
      );
      const described = command?.elements.description;
      return described && activationOf(abis, described, command.at) === activated;
    }),
  );
}

function* faultsOfRelease(messages: Message[], evidence: Evidence): Generator<string> {
  const has = (...names: MessageName[]): boolean => named({ messages }, ...names).length > 0;
  const hasLeft = has(...CHANGES);
  const isLost = has("Connection Failure", "Error Indication", "Release Indication");
  if (has("RR Channel Release")) {
    if (!has("Deactivate SACCH")) yield "was released without a Deactivate SACCH";
  } else if (has("Establish Indication") && !hasLeft && !isLost) {
    if (!isReplaced(messages, evidence) && !isGivenUp(messages, evidence))
      yield "was taken from its phone without a Channel Release";
  }
}

const release: Rule = {
  name: "channel-release",
  clause: "TS 44.018 §3.4.13.1, TS 48.058 §4.7",
  summary: "The BSC takes a channel back with a Channel Release and a Deactivate SACCH.",
  *check(evidence) {
    for (const link of evidence.trace.abis) {
      for (const messages of usesOf(link)) {
        const [first, released] = named({ messages }, ACTIVATION, "RF Channel Release");
        if (!first || !released || meetsOutage(evidence, link, first.at, released.at)) continue;
        for (const fault of faultsOfRelease(messages, evidence))
          yield `Channel 0x${first.key} on ${link.name} ${fault}`;
      }
    }
  },
};

const doubleActivation: Rule = {
  name: "channel-taken-once",
  clause: "TS 48.058 §4.1",
  summary: "No channel is activated while it is active.",
  *check({ trace }) {
    for (const link of trace.abis) {
      const active = new Set<string>();
      for (const { name, key } of link.messages) {
        if (name === ACTIVATION && active.has(key))
          yield `Channel 0x${key} on ${link.name} was activated while it was active`;
        if (name === "Channel Activation Ack") active.add(key);
        if (name === "RF Channel Release") active.delete(key);
      }
    }
  },
};

export const CHANNEL_RULES = [
  activation,
  immediateAssignment,
  channelChange,
  release,
  doubleActivation,
];
