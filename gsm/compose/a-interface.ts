// BSSAP (TS 48.006 §9.3) in SCCP in M3UA.
import { DTAP } from "../capture/a-interface.ts";
import { protocolOf } from "../capture/layer3.ts";
import { ELEMENTS } from "../capture/layouts.ts";
import { isOneOf } from "../capture/message.ts";
import {
  lengthValue,
  SCCP_TYPE,
  type Transfer,
  transferIn,
  userData,
  withSccp,
} from "../capture/sccp.ts";
import { isSequenced, PROTOCOL } from "../coding/layer3.ts";
import { lv, MalformedMessage, octets } from "../coding/reader.ts";
import { composeLayer3 } from "./layer3.ts";
import { compose, type Draft, edit, protocolOfName } from "./messages.ts";
import type { Framing, Passage, Place } from "./passage.ts";

const BSSMAP = 0;
const SMS_SAPI = 3;
const LONGEST_DATA = 255;
export const CONNECTIONLESS = ["Paging", "Reset", "Reset Acknowledge"] as const;
const CALLED_AT = 2;

function transferOf({ frame }: Pick<Passage, "frame">): Transfer {
  const transfer = transferIn(frame);
  if (!transfer) throw new MalformedMessage("it is no message of SCCP");
  return transfer;
}

function data(bssap: Buffer): Buffer {
  if (bssap.length <= LONGEST_DATA) return lv(bssap);
  throw new MalformedMessage(`it would be longer than ${LONGEST_DATA} octets`);
}

/** Osmocom puts the data last, so no pointer of SCCP leads past it. */
function withBssap(frame: Buffer, change: (bssap: Buffer) => Buffer): Buffer {
  const { sccp, destination } = transferOf({ frame });
  const old = userData(sccp);
  if (!old) return frame;
  const start = old.byteOffset - sccp.byteOffset;
  const parts = [sccp.subarray(0, start - 1), data(change(old)), sccp.subarray(start + old.length)];
  return withSccp(frame, { destination, sccp: Buffer.concat(parts) });
}

function editBssap(bssap: Buffer, draft: Draft): Buffer {
  if (bssap[0] === DTAP)
    return octets(bssap.subarray(0, 2), lv(edit(lengthValue(bssap, 2), draft)));
  const bytes = lengthValue(bssap, 1);
  if (protocolOfName(draft.name) === "bssmap") return octets(BSSMAP, lv(edit(bytes, draft)));
  const { layer3 = Buffer.of() } = ELEMENTS.bssmap.read(bytes.subarray(1));
  const elements = { layer3: edit(layer3, draft) };
  return octets(BSSMAP, lv(edit(bytes, { name: "Complete Layer 3 Information", elements })));
}

function bssapOf(draft: Draft, place: Place): Buffer {
  if (protocolOfName(draft.name) === "bssmap")
    return octets(BSSMAP, lv(compose(draft, place.isUplink)));
  const bytes = composeLayer3(draft, place);
  return octets(DTAP, protocolOf({ bytes }) === PROTOCOL.sms ? SMS_SAPI : 0, lv(bytes));
}

function unitdata(bssap: Buffer, { like, isUplink, history }: Place): Buffer {
  const [{ link }] = like.messages;
  const earlier = history.findLast(
    ({ messages: [{ link: other }] }) =>
      !other.connection && other.client === link.client && other.server === link.server,
  );
  if (!earlier) throw new MalformedMessage("the two have not reset their link yet");
  const { sccp } = transferOf(earlier);
  const addresses = [CALLED_AT, CALLED_AT + 1].map((at) =>
    lv(lengthValue(sccp, at + sccp.readUInt8(at))),
  );
  if (earlier.messages[0].isUplink !== isUplink) addresses.reverse();
  const [called = 0, calling = 0] = addresses.map(({ length }) => length);
  const pointers = [3, 2 + called, 1 + called + calling];
  return octets(SCCP_TYPE.unitdata, 0, ...pointers, ...addresses, data(bssap));
}

function onConnection(draft: Draft, place: Place): Buffer {
  const { like, isUplink, history } = place;
  const own = transferOf(like).sccp;
  if (draft.name === "SCCP Refused" && own[0] === SCCP_TYPE.request)
    return octets(SCCP_TYPE.refused, own.subarray(1, 4), 0, 0);
  if (draft.name === "SCCP Refused")
    throw new MalformedMessage("it answers only a connection's first message");
  const confirm = history.findLast(
    ({ messages: [first] }) =>
      first.link === like.messages[0].link && first.name === "SCCP Confirm",
  );
  if (!confirm) throw new MalformedMessage("its connection has not been confirmed");
  const { sccp } = transferOf(confirm);
  const references = [sccp.subarray(1, 4), sccp.subarray(4, 7)];
  if (confirm.messages[0].isUplink !== isUplink) references.reverse();
  if (draft.name === "SCCP Released") return octets(SCCP_TYPE.released, ...references, 0, 0);
  return octets(SCCP_TYPE.data, ...references.slice(0, 1), 0, 1, data(bssapOf(draft, place)));
}

/** The latest passage from the point that is to send there. */
export function latestOfSender<P extends Passage>(
  place: Place & { history: readonly P[] },
): P | undefined {
  const { origin, destination } = transferOf(place.like);
  const sender = place.like.messages[0].isUplink === place.isUplink ? origin : destination;
  const history: readonly P[] = place.history;
  return history.findLast((each) => transferOf(each).origin === sender);
}

export const A_FRAMING: Framing = {
  edit: ({ frame }, draft) => withBssap(frame, (bssap) => editBssap(bssap, draft)),
  build(draft, place) {
    const { client, server, connection } = place.like.messages[0].link;
    const model = latestOfSender(place);
    if (!model) throw new MalformedMessage("its sender has sent nothing yet");
    const isAlone = isOneOf(draft, ...CONNECTIONLESS) || !connection;
    const sccp = isAlone ? unitdata(bssapOf(draft, place), place) : onConnection(draft, place);
    return withSccp(model.frame, { destination: Number(place.isUplink ? server : client), sccp });
  },
};

/** Gives a phone's message this N(SD), if it is one that has any (TS 24.007 §11.2.3.2). */
export function renumbered(frame: Buffer, next: (own: number) => number): Buffer {
  return withBssap(frame, (old) => {
    const bssap = Buffer.from(old);
    const bytes =
      bssap[0] === DTAP ? lengthValue(bssap, 2) : ELEMENTS.bssmap.read(bssap.subarray(3)).layer3;
    const [, type] = bytes ?? [];
    if (bytes && type !== undefined && isSequenced(protocolOf({ bytes })))
      bytes[1] = (type & 0x3f) | ((next(type >> 6) & 3) << 6);
    return bssap;
  });
}
