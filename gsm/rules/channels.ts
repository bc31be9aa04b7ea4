// How the BSC takes, announces and gives back radio channels.
import { describeLayer3 } from "../capture/layer3.ts";
import type { CellSettings } from "./cell.ts";
import { cellRule, compare, type Evidence, type Fields, meetsOutage, type Rule } from "./rule.ts";
import { BSSMAP_IE } from "./trace/a-interface.ts";
import { type AbisLink, RSL_IE } from "./trace/abis.ts";
import { element, named, type Signal } from "./trace/signal.ts";

const ACTIVATION = "Channel Activation";
const ASYNCHRONOUS_HANDOVER = 2;
const IMMEDIATE_ASSIGNMENT = 0x3f;
const FOR_PACKETS = 0x10;
const SPEECH = 1;
const AMR = 0x21;
const LONGEST_ADVANCE = 63;
const REPLACING_S = 1;

/** From a channel number (TS 48.058 §9.3.1). */
function channelOf({ key }: Signal): { kind: string; timeslot: number } {
  const number = parseInt(key, 16);
  const kinds = ["", "TCH/F", "TCH/H", "SDCCH4", "SDCCH8"];
  return { kind: kinds[32 - Math.clz32(number >> 3)] ?? "PDCH", timeslot: number & 7 };
}

function layer3Name(signal: Signal, way = "Request"): string | undefined {
  const message = signal.elements.get(RSL_IE.layer3);
  return signal.name === `Data ${way}` && message ? describeLayer3(message)?.name : undefined;
}

/** An Assignment Command or a Handover Command, from its Channel Description on. */
function channelIn(signal: Signal): Buffer | undefined {
  const start = { "Assignment Command": 2, "Handover Command": 4 }[layer3Name(signal) ?? ""];
  return start === undefined ? undefined : element(signal, RSL_IE.layer3).subarray(start);
}

/** A Channel Description (TS 44.018 §10.5.2.5). */
function description(bytes: Buffer, cell: CellSettings, trx: number): Fields {
  const timeslot = bytes.readUInt8(0) & 7;
  const arfcn = cell.hops(trx, timeslot) ? undefined : cell.arfcns[trx];
  return {
    "the ARFCN": [bytes.readUInt16BE(1) & 0x3ff, arfcn],
    "the training sequence": [bytes.readUInt8(1) >> 5, cell.trainingSequence(trx, timeslot)],
  };
}

/** The latest activation before that time of the channel that a phone is sent to, unless released. */
function activationOf(links: AbisLink[], described: Buffer, at: number): Signal | undefined {
  const isIt = (signal: Signal): boolean =>
    element(signal, RSL_IE.identification).subarray(1, 4).equals(described.subarray(0, 3));
  return links
    .map((link) =>
      link.signals.findLast(
        (signal) =>
          signal.at <= at &&
          signal.key === described.toString("hex", 0, 1) &&
          [ACTIVATION, "RF Channel Release"].includes(signal.name),
      ),
    )
    .findLast((signal) => signal && isIt(signal));
}

const activation = cellRule(
  { name: "channel-activation", clause: "TS 48.058 §8.4.1" },
  (signal) => signal.name === ACTIVATION && channelOf(signal).kind !== "PDCH" && `a ${ACTIVATION}`,
  ({ signal, cell, trx }) => {
    const { kind, timeslot } = channelOf(signal);
    const type = cell.timeslotType(trx, timeslot);
    const fits = type.includes(kind) || (type === "TCH/F_TCH/H_PDCH" && kind === "SDCCH8");
    const [dtx = 0, use, rate, version] = element(signal, RSL_IE.mode);
    const identification = signal.elements.get(RSL_IE.identification)?.subarray(1);
    const [power] = element(signal, RSL_IE.msPower);
    const isHandover = element(signal, RSL_IE.activationType)[0] === ASYNCHRONOUS_HANDOVER;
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
        signal.elements.has(RSL_IE.multiRate),
        use === SPEECH && version === AMR,
      ],
      "whether it has a handover reference": [
        signal.elements.has(RSL_IE.handoverReference),
        isHandover,
      ],
    };
  },
);

const immediateAssignment: Rule = {
  name: "immediate-assignment",
  clause: "TS 44.018 §3.3.1.1.3",
  *check({ trace }) {
    for (const link of trace.abis) {
      const siblings = trace.abis.filter(({ unit, bsc }) => unit === link.unit && bsc === link.bsc);
      const requests = new Map<string, Signal>();
      for (const signal of named(link, "Channel Required", "Immediate Assign Command")) {
        if (signal.isUplink)
          requests.set(element(signal, RSL_IE.requestReference).toString("hex"), signal);
        const message = element(signal, RSL_IE.immediateAssignment);
        if (message[2] !== IMMEDIATE_ASSIGNMENT || message.readUInt8(3) & FOR_PACKETS) continue;
        const request = requests.get(message.toString("hex", 7, 10));
        // It may go out before the activation, and the channel be released again within a second.
        const activated = [signal.at, signal.at + 1]
          .map((at) => activationOf(siblings, message.subarray(4), at))
          .find(Boolean);
        const delay =
          request && Math.min(element(request, RSL_IE.accessDelay)[0] ?? 0, LONGEST_ADVANCE);
        yield* compare(`an Immediate Assignment on ${link.name}`, {
          "whether it answers a request": [request !== undefined, true],
          "whether its channel is active": [activated !== undefined, true],
          "the timing advance": [message[10], delay],
        });
      }
    }
  },
};

const channelChange: Rule = {
  name: "channel-change",
  clause: "TS 44.018 §3.4.3.1, §3.4.4.1",
  *check({ trace }) {
    for (const link of trace.abis) {
      for (const signal of link.signals) {
        const message = channelIn(signal);
        if (!message) continue;
        const name = layer3Name(signal);
        const isHandover = name === "Handover Command";
        const activated = activationOf(trace.abis, message, signal.at);
        const reference = activated && element(activated, RSL_IE.handoverReference)[0];
        const power = activated && element(activated, RSL_IE.msPower)[0];
        yield* compare(`the ${name} on ${link.name}`, {
          "whether its channel is active": [activated !== undefined, true],
          "the handover reference": [message[3], isHandover ? reference : undefined],
          "the power level": [message.readUInt8(isHandover ? 4 : 3) & 0x1f, power && power & 0x1f],
        });
      }
    }
  },
};

/** The signals of each use of a channel, from its activation on. */
function* usesOf(link: AbisLink): Generator<Signal[]> {
  const open = new Map<string, Signal[]>();
  for (const signal of link.signals) {
    const use = open.get(signal.key);
    if (signal.name === ACTIVATION) open.set(signal.key, [signal]);
    if (signal.name === ACTIVATION && use) yield use;
    else use?.push(signal);
  }
  yield* open.values();
}

/** Whether the BSC gave the channel up as its phone opened the connection anew, on another. */
function isReplaced(signals: Signal[], { trace }: Evidence): boolean {
  const [given] = named({ signals }, "Deactivate SACCH", "RF Channel Release");
  // A channel that a phone was sent to has no first message, which would tell whose it is.
  const own = named({ signals }, "Establish Indication")[0]?.elements.get(RSL_IE.layer3);
  return trace.connections
    .map((each) => named(each, "Complete Layer 3 Information"))
    .filter(
      (openings) => !own || openings.some((each) => element(each, BSSMAP_IE.layer3).equals(own)),
    )
    .flatMap((openings) => openings.slice(1))
    .some(({ at }) => given !== undefined && Math.abs(at - given.at) < REPLACING_S);
}

/**
 * Whether a phone that was sent to the channel has gone back to its old one, as it does when the
 * answer to its SABM is lost (§3.4.3.3, §3.4.4.4).
 */
function isGivenUp([activated]: Signal[], { trace: { abis } }: Evidence): boolean {
  return abis.some(({ signals }) =>
    signals.some((failure, index) => {
      if (!/^(Assignment|Handover) Failure$/.test(layer3Name(failure, "Indication") ?? ""))
        return false;
      const command = signals.findLast(
        (each, at) => at < index && each.key === failure.key && channelIn(each),
      );
      const described = command && channelIn(command);
      return described && activationOf(abis, described, command.at) === activated;
    }),
  );
}

function* faultsOfRelease(signals: Signal[], evidence: Evidence): Generator<string> {
  const has = (...names: string[]): boolean => named({ signals }, ...names).length > 0;
  const told = signals.map((signal) => layer3Name(signal));
  const hasLeft = told.includes("Assignment Command") || told.includes("Handover Command");
  const isLost = has("Connection Failure", "Error Indication", "Release Indication");
  if (told.includes("Channel Release")) {
    if (!has("Deactivate SACCH")) yield "was released without a Deactivate SACCH";
  } else if (has("Establish Indication") && !hasLeft && !isLost) {
    if (!isReplaced(signals, evidence) && !isGivenUp(signals, evidence))
      yield "was taken from its phone without a Channel Release";
  }
}

const release: Rule = {
  name: "channel-release",
  clause: "TS 44.018 §3.4.13.1, TS 48.058 §4.7",
  *check(evidence) {
    for (const link of evidence.trace.abis) {
      for (const signals of usesOf(link)) {
        const [first, released] = named({ signals }, ACTIVATION, "RF Channel Release");
        if (!first || !released || meetsOutage(evidence, link, first.at, released.at)) continue;
        for (const fault of faultsOfRelease(signals, evidence))
          yield `Channel 0x${first.key} on ${link.name} ${fault}`;
      }
    }
  },
};

const doubleActivation: Rule = {
  name: "channel-taken-once",
  clause: "TS 48.058 §4.1",
  *check({ trace }) {
    for (const link of trace.abis) {
      const active = new Set<string>();
      for (const { name, key } of link.signals) {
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
