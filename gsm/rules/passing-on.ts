// What a daemon is given on one interface, it passes on unchanged on the next.
import { causeOf } from "../capture/details.ts";
import { isOneOf, type Message } from "../capture/message.ts";
import type { MessageName } from "../capture/names.ts";
import { decodeDigits } from "../coding/identities.ts";
import { layout } from "../coding/layout.ts";
import { MalformedMessage } from "../coding/reader.ts";
import { compare, type Evidence, meetsOutage, type Rule } from "./rule.ts";
import { type Connection, type Dialogue, element, named } from "./trace.ts";

const KC_BYTES = 8;
/** The causes that mean the same to the HLR and to a phone (TS 24.008 §10.5.3.6, §10.5.5.14). */
const SHARED_CAUSES = [2, 3, 5, 6, 11, 12, 13, 15];
const REJECTING_S = 2;
const GOING_ON_S = 5;
const HAS_HEADER = 0x40;
/** By TP-Validity-Period-Format. */
const VALIDITY_BYTES = [0, 7, 1, 7];
const CLOCK_SLACK_S = 2;
const DAY_S = 86_400;

/** After an octet for the algorithms, on the A interface as on RSL. A5/4 has a key of its own. */
function keyIn(message: Message): string | undefined {
  const key = element(message, "encryption").subarray(1);
  return key.length === KC_BYTES ? key.toString("hex") : undefined;
}

function* keysOf({ trace }: Evidence): Generator<[Connection, Message, key: string]> {
  for (const connection of trace.connections) {
    for (const message of named(connection, "Cipher Mode Command", "Handover Request")) {
      const key = keyIn(message);
      if (key) yield [connection, message, key];
    }
  }
}

const keyFromHlr: Rule = {
  name: "key-from-hlr",
  clause: "TS 43.020 §4.3",
  summary: "Each Kc that the MSC gives a BSC has come from an HLR.",
  *check(evidence) {
    const vectors = evidence.trace.gsup.flatMap((each) => named(each, "Send Auth Info Result"));
    for (const [connection, { name }, key] of keysOf(evidence)) {
      if (!vectors.some(({ bytes }) => bytes.includes(key, 0, "hex")))
        yield `The ${name} on ${connection.name} has a key that no HLR has given`;
    }
  },
};

const keyToBts: Rule = {
  name: "key-to-bts",
  clause: "TS 48.058 §4.4",
  summary: "Each Kc that the BSC gives a BTS has come from an MSC.",
  *check(evidence) {
    const given = new Set([...keysOf(evidence)].map(([, , key]) => key));
    for (const link of evidence.trace.abis) {
      for (const message of named(
        link,
        "Encryption Command",
        "Channel Activation",
        "Mode Modify",
      )) {
        const key = keyIn(message);
        if (key && !given.has(key))
          yield `The ${message.name} on ${link.name} has a key that no MSC has given`;
      }
    }
  },
};

const rejectCause: Rule = {
  name: "reject-cause",
  clause: "TS 24.008 §4.4.4.7",
  summary: "The MSC passes the cause of the HLR's refusal on to the phone.",
  *check(evidence) {
    const { gsup, connections } = evidence.trace;
    const rejects = connections.flatMap((each) => named(each, "Location Updating Reject"));
    for (const error of gsup.flatMap(finalRefusals).filter(({ to }) => to.role === "MSC")) {
      const cause = causeOf(error) ?? 0;
      // The phone may have gone meanwhile.
      const isAwaited = connections.some((each) => {
        const [first, end] = named(
          each,
          "Location Updating Request",
          "Clear Command",
          "Clear Request",
        );
        return (
          first?.name === "Location Updating Request" &&
          first.at < error.at &&
          end?.name === "Clear Command" &&
          error.at <= end.at &&
          !meetsOutage(evidence, each, error.at, error.at + REJECTING_S)
        );
      });
      if (!SHARED_CAUSES.includes(cause) || !isAwaited) continue;
      const isPassedOn = rejects.some(
        (each) => causeOf(each) === cause && Math.abs(each.at - error.at) < REJECTING_S,
      );
      if (!isPassedOn)
        yield `The HLR refused IMSI ${error.key} with cause ${cause}, and the MSC did not tell the phone so`;
    }
  },
};

/** Where authentication is optional, an MSC that gets no vectors may go on without them. */
function finalRefusals({ messages }: Dialogue): Message[] {
  return messages.filter(({ name, key, at }, index) => {
    if (name !== "Send Auth Info Error") return name === "Update Location Error";
    const next = messages.find((each, place) => place > index && each.key === key);
    const goesOn = next && isOneOf(next, "Update Location Request", "Check IMEI Request");
    return !next || !goesOn || next.at > at + GOING_ON_S;
  });
}

const WITH_CLASSMARK: MessageName[] = [
  "CM Service Request",
  "RR Paging Response",
  "Classmark Update",
  "Handover Request",
];

const classmarkOf = ({ elements }: Message): string | undefined =>
  elements.classmark2?.toString("hex");

const handoverContext: Rule = {
  name: "handover-context",
  clause: "TS 48.008 §3.1.5.1.1, §3.2.1.8",
  summary: "A Handover Request has the subscriber, Kc and classmark of the old connection.",
  *check({ trace }) {
    for (const connection of trace.connections) {
      const [request] = named(connection, "Handover Request");
      if (!request) continue;
      const old = trace.connections.findLast(
        (each) =>
          each.subscriber === connection.subscriber &&
          named(each, "Handover Required").some(({ at }) => at <= request.at),
      );
      const [ciphered] = old ? named(old, "Cipher Mode Command", "Handover Request") : [];
      const update = old && named(old, ...WITH_CLASSMARK).at(-1);
      const [key, oldKey] = [request, ciphered].map((each) => each && keyIn(each));
      yield* compare(`the Handover Request on ${connection.name}`, {
        "whether a BSC has asked for that subscriber": [old !== undefined, true],
        "whether it has the connection's key": [key === oldKey, ciphered && true],
        "the classmark 2": [classmarkOf(request), update && classmarkOf(update)],
      });
    }
  },
};

interface ShortMessage {
  /** The user data with its length, in hexadecimal. */
  data: string;
  /** Protocol identifier, coding scheme, and whether the data has a header. */
  form: string;
  stamp: Buffer;
}

/** TS 23.040 §9.2.2.1, §9.2.2.2 */
const DELIVER = layout("flags:1 address:digits form:2 stamp:7 data:rest");
const SUBMIT = layout("flags:1 reference:1 address:digits form:2 data:rest");

/** `undefined` if it is cut. */
function shortMessageIn(message: Message): ShortMessage | undefined {
  const tpdu = element(message, "tpdu");
  const { flags, form, data } = (message.isUplink ? SUBMIT : DELIVER).read(tpdu);
  if (!flags || !form || !data) return undefined;
  const first = flags.readUInt8();
  return {
    data: data.toString("hex", message.isUplink ? VALIDITY_BYTES[(first >> 3) & 3] : 0),
    form: `${form.toString("hex")}${first & HAS_HEADER ? " with a header" : ""}`,
    stamp: DELIVER.read(tpdu).stamp ?? Buffer.of(),
  };
}

/** Seconds since the epoch (TS 23.040 §9.2.3.11). */
function timeOf(stamp: Buffer): number {
  const field = (at: number): number => Number(decodeDigits(stamp.subarray(at, at + 1)));
  const zone = stamp.readUInt8(6);
  const quarters = ((zone & 7) * 10 + (zone >> 4)) * (zone & 8 ? -1 : 1);
  const local = Date.UTC(2000 + field(0), field(1) - 1, field(2), field(3), field(4), field(5));
  return local / 1000 - quarters * 900;
}

const shortMessages: Rule = {
  name: "sms-passed-on",
  clause: "TS 23.040 §9.2.2.1, §9.2.3.11",
  summary: "An SMS is delivered with the protocol and coding that it had, and a recent time stamp.",
  *check({ trace }) {
    const submitted = trace.connections
      .flatMap((each) => named(each, "SMS Submit"))
      .flatMap((message) => shortMessageIn(message) ?? []);
    for (const connection of trace.connections) {
      for (const message of named(connection, "SMS Deliver")) {
        const delivered = shortMessageIn(message);
        if (!delivered) throw new MalformedMessage("its TPDU is cut");
        const { data, form, stamp } = delivered;
        const forms = submitted.filter((each) => each.data === data).map((each) => each.form);
        const time = timeOf(stamp);
        yield* compare(`an SMS Deliver on ${connection.name}`, {
          "the protocol and coding": [form, forms.includes(form) ? form : forms[0]],
          "whether its time stamp is of the last day": [
            message.at - DAY_S < time && time < message.at + CLOCK_SLACK_S,
            true,
          ],
        });
      }
    }
  },
};

/** The modes, as RSL has them, of the sets S0 to S7 (TS 28.062 §7.11.3.1.3). */
const AMR_SETS = [0x01, 0x95, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80];
const AMR_TYPES = [3, 4];

const amrModes: Rule = {
  name: "amr-modes",
  clause: "TS 48.008 §3.2.2.104, TS 48.058 §9.3.52",
  summary: "The BSC tells the MSC of each AMR mode that it activates.",
  *check({ trace }) {
    const activations = trace.abis.flatMap((link) =>
      named(link, "Channel Activation", "Mode Modify"),
    );
    for (const connection of trace.connections) {
      const [request, complete] = named(connection, "Assignment Request", "Assignment Complete");
      const codec = complete && element(complete, "chosenCodec");
      if (!request || !codec || !AMR_TYPES.includes((codec[0] ?? 0) & 0xf)) continue;
      const sets = AMR_SETS.filter((_, bit) => codec.readUInt8(1) & (1 << bit));
      if (sets.length === 0 && codec.readUInt8(2) !== 0) continue;
      const announced = sets.reduce((all, each) => all | each, 0);
      const modes = activations
        .filter(({ at }) => request.at <= at && at <= complete.at)
        .flatMap((message) => element(message, "multiRate")[1] ?? []);
      if (!modes.some((active) => active !== 0 && (active & ~announced) === 0))
        yield `On ${connection.name}, the BSC told the MSC of other AMR modes than the BTS`;
    }
  },
};

export const PASSING_RULES = [
  keyFromHlr,
  keyToBts,
  rejectCause,
  handoverContext,
  shortMessages,
  amrModes,
];
