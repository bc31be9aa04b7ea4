// A new message between a phone and the network, in the transaction that is under way.
import { protocolOf } from "../capture/layer3.ts";
import type { Message } from "../capture/message.ts";
import { LLC } from "../capture/names.ts";
import { PROTOCOL, TRANSACTION_FLAG } from "../coding/layer3.ts";
import { encodeFrame } from "../coding/llc.ts";
import { compose, type Draft, typeIn } from "./messages.ts";
import type { Place } from "./passage.ts";

const WITH_TRANSACTIONS: number[] = [PROTOCOL.cc, PROTOCOL.ss, PROTOCOL.sms, PROTOCOL.sm];

export function composeLayer3(draft: Draft, { like, isUplink, history }: Place): Buffer {
  const bytes = compose(draft, isUplink);
  const protocol = protocolOf({ bytes });
  if (draft.elements.transactionAndProtocol || !WITH_TRANSACTIONS.includes(protocol)) return bytes;
  const [{ link, channel, subscriber }] = like.messages;
  const isOfIt = (each: Message): boolean =>
    each.elements.transactionAndProtocol !== undefined &&
    protocolOf(each) === protocol &&
    (each.interface === "A"
      ? each.link === link
      : each.channel === channel && each.subscriber === subscriber);
  const latest = [...history, like].flatMap(({ messages }) => messages).findLast(isOfIt);
  if (latest)
    bytes[0] =
      latest.bytes.readUInt8() ^ (latest.isUplink === isUplink ? 0 : TRANSACTION_FLAG << 4);
  return bytes;
}

/** A frame of LLC that has a name of its own. */
export function composeLlc(draft: Draft, isUplink: boolean): Buffer {
  const fields = compose(draft, isUplink);
  const [, sapi = 0, response] = fields;
  const frame = { sapi, command: typeIn(LLC, draft.name) ?? 0, isResponse: response !== 0 };
  return encodeFrame({ format: "u", ...frame, information: fields.subarray(3) }, isUplink);
}
