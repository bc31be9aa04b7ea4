// A USSD request from the phone, with one reply (TS 24.090 §6, TS 24.080).
import * as names from "../../../gsm/capture/names.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import { encodeLayer3, type Layer3Message, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { lv, octets, Reader } from "../../../gsm/coding/reader.ts";
import { packSeptets, unpackSeptets } from "../../../gsm/coding/septets.ts";
import type { Mobility } from "../mm/mobility.ts";

const SS = typesOf(names.SS);
const IE = { facility: 0x1c, version: 0x7f } as const;
const TAG = {
  integer: 0x02,
  octetString: 0x04,
  sequence: 0x30,
  invoke: 0xa1,
  result: 0xa2,
} as const;
const PROCESS_UNSTRUCTURED_REQUEST = 59;
const PHASE_2 = 0;
const INVOKE_ID = 1;
const LONG_LENGTH = 0x81;
const REPLY_MS = 30_000;
const HEADER = { protocol: PROTOCOL.ss, transaction: 0 };

export const DEFAULT_ALPHABET = 0x0f;

export interface UssdReply {
  coding: number;
  /** Characters of the default alphabet, or hexadecimal digits in any other coding. */
  text: string;
}

/** Resolves with the reply, or with `undefined` if the network ends the dialogue without one. */
export async function requestUssd(
  mobility: Mobility,
  code: string,
): Promise<UssdReply | undefined> {
  const connection = await mobility.requestService("supplementary");
  let answer: { reply: UssdReply | undefined } | undefined;
  connection.on("message", (message) => {
    if (message.protocol !== PROTOCOL.ss || answer) return;
    answer = { reply: readReply(message) };
    if (message.type === SS.Facility) connection.send(encodeLayer3(HEADER, SS["Release Complete"]));
  });
  const invoke = ber(
    TAG.invoke,
    ber(TAG.integer, INVOKE_ID),
    ber(TAG.integer, PROCESS_UNSTRUCTURED_REQUEST),
    ber(
      TAG.sequence,
      ber(TAG.octetString, DEFAULT_ALPHABET),
      ber(TAG.octetString, packSeptets(code)),
    ),
  );
  connection.send(
    encodeLayer3(HEADER, SS.Register, IE.facility, lv(invoke), IE.version, lv(octets(PHASE_2))),
  );
  await connection.until("USSD reply", () => answer !== undefined, REPLY_MS);
  return answer?.reply;
}

function readReply({ type, body }: Layer3Message): UssdReply | undefined {
  const facility = type === SS.Facility ? body.lv() : body.optional().get(IE.facility);
  if (facility?.[0] !== TAG.result) return undefined;
  const [, result] = members(members(facility)[0]);
  const [, argument] = members(result);
  const [[coding] = [], data] = members(argument);
  if (coding === undefined || data === undefined) return undefined;
  const isDefaultAlphabet = coding <= DEFAULT_ALPHABET;
  return { coding, text: isDefaultAlphabet ? unpackSeptets(data) : data.toString("hex") };
}

function ber(tag: number, ...content: (number | Buffer)[]): Buffer {
  const value = octets(...content);
  return value.length < 0x80 ? octets(tag, lv(value)) : octets(tag, LONG_LENGTH, lv(value));
}

/** The values of the BER elements that follow each other in `content`. */
function members(content: Buffer = Buffer.alloc(0)): Buffer[] {
  const reader = new Reader(content);
  const values = [];
  while (!reader.done) {
    const [, length = 0] = reader.bytes(2);
    values.push(length === LONG_LENGTH ? reader.lv() : reader.bytes(length));
  }
  return values;
}
