// GMM and SM in LLC in BSSGP in NS.
import { NS_HEADER, UNITDATA_HEADER } from "../capture/gb.ts";
import { ELEMENTS } from "../capture/layouts.ts";
import { isOneOf } from "../capture/message.ts";
import { BSSGP } from "../capture/names.ts";
import { decodeFrame, encodeFrame, SAPI, SEQUENCE_NUMBERS } from "../coding/llc.ts";
import { MalformedMessage, octets } from "../coding/reader.ts";
import { composeLayer3, composeLlc } from "./layer3.ts";
import { compose, type Draft, edit, protocolOfName } from "./messages.ts";
import type { Framing, Passage, Place } from "./passage.ts";

const ELEMENTS_AT = NS_HEADER + UNITDATA_HEADER;
const TLLI = [NS_HEADER + 1, NS_HEADER + 5] as const;
/** The quality of service of signalling, and a PDU Lifetime of 10 s (TS 48.018 §10.2.1). */
const DOWNLINK = Buffer.of(0, 0, 0x20, 0x16, 0x82, 0x03, 0xe8);

const llcOf = ({ frame }: Passage): Buffer | undefined =>
  ELEMENTS.bssgp.read(frame.subarray(ELEMENTS_AT)).llc;

function withLlc(frame: Buffer, llc: Buffer): Buffer {
  const elements = ELEMENTS.bssgp.edit(frame.subarray(ELEMENTS_AT), { llc: false });
  return octets(
    frame.subarray(0, ELEMENTS_AT),
    elements,
    ELEMENTS.bssgp.edit(Buffer.of(), { llc }),
  );
}

function llcFor(draft: Draft, place: Place, earlier: Passage | undefined): Buffer {
  const { isUplink, history } = place;
  if (protocolOfName(draft.name) === "llc") return composeLlc(draft, isUplink);
  const latest = earlier && llcOf(earlier);
  const frame = latest && decodeFrame(latest, isUplink);
  // Far from the sender's own numbers, so that neither is taken for a repetition (TS 44.064 §8.4.2).
  const offset = SEQUENCE_NUMBERS / 4 + (history.length % (SEQUENCE_NUMBERS / 2));
  const number = ((frame?.format === "ui" ? frame.number : 0) + offset) % SEQUENCE_NUMBERS;
  const information = composeLayer3(draft, place);
  return encodeFrame({ format: "ui", sapi: SAPI.gmm, number, information }, isUplink);
}

export const GB_FRAMING: Framing = {
  edit(passage, draft) {
    const {
      frame,
      messages: [{ isUplink, elements }],
    } = passage;
    const protocol = protocolOfName(draft.name);
    if (protocol === "bssgp")
      return octets(frame.subarray(0, NS_HEADER), edit(frame.subarray(NS_HEADER), draft));
    if (protocol === "llc")
      return withLlc(
        frame,
        composeLlc({ ...draft, elements: { ...elements, ...draft.elements } }, isUplink),
      );
    const llc = decodeFrame(llcOf(passage) ?? Buffer.of(), isUplink);
    return withLlc(
      frame,
      encodeFrame({ ...llc, information: edit(llc.information, draft) }, isUplink),
    );
  },
  build(draft, place) {
    const { like, isUplink, history } = place;
    if (protocolOfName(draft.name) === "bssgp")
      return octets(Buffer.alloc(NS_HEADER), compose(draft, isUplink));
    const [{ subscriber }] = like.messages;
    const own = history.filter(
      (each) =>
        each.messages[0].subscriber === subscriber && !isOneOf(each.messages[0], ...BSSGP.values()),
    );
    const uplink = own.findLast(({ messages }) => messages[0].isUplink);
    if (!uplink) throw new MalformedMessage("its phone has sent nothing on Gb yet");
    const { frame } = uplink;
    const model = isUplink
      ? frame
      : octets(frame.subarray(0, NS_HEADER), 0, frame.subarray(...TLLI), DOWNLINK);
    const earlier = own.findLast(({ messages }) => messages[0].isUplink === isUplink);
    return withLlc(model, llcFor(draft, place, earlier));
  },
};
