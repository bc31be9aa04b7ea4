// How each interface carries its messages, for whoever changes them or adds some.
import { ABIS_STREAM } from "../capture/abis.ts";
import { readLlc } from "../capture/gb.ts";
import { GSUP_STREAM } from "../capture/gsup.ts";
import { IPA_HEADER_BYTES, ipaFrame, streamOf } from "../capture/ipa-frame.ts";
import { protocolOf } from "../capture/layer3.ts";
import type { ElementName } from "../capture/layouts.ts";
import {
  DTAP_NAMES,
  type InterfaceName,
  MESSAGE_NAMES_BY_INTERFACE,
  type MessageName,
} from "../capture/names.ts";
import { PROTOCOL } from "../coding/layer3.ts";
import { MalformedMessage, octets } from "../coding/reader.ts";
import { A_FRAMING } from "./a-interface.ts";
import { GB_FRAMING } from "./gb.ts";
import { composeLayer3, composeLlc } from "./layer3.ts";
import { compose, type Draft, edit, protocolOfName } from "./messages.ts";
import type { Framing, Place } from "./passage.ts";

const SMS_LINK = 3;
/** Far from those that a daemon has reached. */
const OWN_NUMBERS = 30_000;

/** With these elements of the earlier message, unless it has its own. */
function inheriting(draft: Draft, { like }: Place, ...names: ElementName[]): Draft {
  const inherited = names.map((name) => [name, like.messages[0].elements[name]]);
  return { ...draft, elements: { ...Object.fromEntries(inherited), ...draft.elements } };
}

const isAnswer = ({ name }: Draft): boolean => /(_resp|_nack| Response| OK| Error)$/.test(name);

const RSL: Framing = {
  edit({ frame, messages: [carrier] }, draft) {
    const { layer3, immediateAssignment: block } = carrier.elements;
    const inner = protocolOfName(draft.name) === "layer3" && {
      layer3: layer3 && edit(layer3, draft),
      immediateAssignment: block && octets(block.subarray(0, 1), edit(block.subarray(1), draft)),
    };
    const whole = inner ? { name: "Data Request" as const, elements: inner } : draft;
    return ipaFrame(streamOf(frame), edit(frame.subarray(IPA_HEADER_BYTES), whole));
  },
  build(draft, place) {
    const layer3 = protocolOfName(draft.name) === "layer3" && composeLayer3(draft, place);
    const link = Buffer.of(layer3 && protocolOf({ bytes: layer3 }) === PROTOCOL.sms ? SMS_LINK : 0);
    const name = place.isUplink ? "Data Indication" : "Data Request";
    const whole: Draft = layer3 ? { name, elements: { link, layer3 } } : draft;
    const hasLink = / (Request|Indication|Confirm)$/.test(whole.name);
    const elements = { ...(hasLink && { link }), ...whole.elements };
    const bytes = compose(inheriting({ ...whole, elements }, place, "channel"), place.isUplink);
    return ipaFrame(streamOf(place.like.frame), bytes);
  },
};

const OML: Framing = {
  edit: ({ frame }, draft) =>
    ipaFrame(ABIS_STREAM.oml, edit(frame.subarray(IPA_HEADER_BYTES), draft)),
  build: (draft, place) =>
    ipaFrame(
      ABIS_STREAM.oml,
      compose(inheriting(draft, place, "objectClass", "instance"), place.isUplink),
    ),
};

const inGsup = (bytes: Buffer): Buffer =>
  ipaFrame(GSUP_STREAM.extended, octets(GSUP_STREAM.gsup, bytes));
const GSUP: Framing = {
  edit: ({ frame }, draft) => inGsup(edit(frame.subarray(IPA_HEADER_BYTES + 1), draft)),
  build: (draft, place) => inGsup(compose(inheriting(draft, place, "imsi"), place.isUplink)),
};

const editWhole: Framing["edit"] = ({ frame }, draft) => edit(frame, draft);

const MGCP: Framing = {
  edit: editWhole,
  build(draft, place) {
    const { like, history, isUplink } = place;
    if (isAnswer(draft)) return compose(draft, isUplink, like.messages[0].key);
    return compose(
      inheriting(draft, place, "endpoint"),
      isUplink,
      `${OWN_NUMBERS + history.length}`,
    );
  },
};

const SMPP: Framing = {
  edit: editWhole,
  build(draft, { like, history, isUplink }) {
    const [status, own] = [Buffer.alloc(4), Buffer.alloc(4)];
    own.writeUInt32BE(OWN_NUMBERS + history.length);
    const sequence = isAnswer(draft) ? like.messages[0].elements.sequence : own;
    return compose({ ...draft, elements: { status, sequence, ...draft.elements } }, isUplink);
  },
};

const GTP: Framing = {
  edit: editWhole,
  build(draft, { like, history, isUplink }) {
    const bytes = compose(draft, isUplink);
    // The receiver has chosen the tunnel's identifier (TS 29.060 §8.2).
    const ofReceiver = history
      .map(({ messages }) => messages[0])
      .filter((each) => each.isUplink !== isUplink);
    ofReceiver
      .findLast(({ elements }) => elements.controlTeid)
      ?.elements.controlTeid?.copy(bytes, 4);
    const asked = parseInt(like.messages[0].key, 16);
    bytes.writeUInt16BE(
      (isAnswer(draft) ? asked : asked + OWN_NUMBERS + history.length) & 0xffff,
      8,
    );
    return bytes;
  },
};

/** At a software phone, a frame is a message of layer 3, or one of LLC that has a name of its own. */
const AIR: Framing = {
  edit({ frame, messages: [{ isUplink }] }, draft) {
    if (protocolOfName(draft.name) !== "llc") return edit(frame, draft);
    const elements = { ...readLlc(frame, isUplink)[0]?.elements, ...draft.elements };
    return composeLlc({ ...draft, elements }, isUplink);
  },
  build: (draft, place) =>
    protocolOfName(draft.name) === "llc"
      ? composeLlc(draft, place.isUplink)
      : composeLayer3(draft, place),
};

/** Whether a relay meets a message of that name on that interface. */
export function canCarry(link: InterfaceName, name: MessageName): boolean {
  const isOf = (where: InterfaceName): boolean =>
    MESSAGE_NAMES_BY_INTERFACE[where].some((each) => each === name);
  const isDtap = DTAP_NAMES.some((each) => each === name);
  const isRr = isOf("RSL") && name.startsWith("RR ");
  if (link === "Air")
    return (
      isDtap ||
      (isRr && !name.includes("Immediate")) ||
      (isOf("Gb") && protocolOfName(name) !== "bssgp")
    );
  const isPassedOn = link === "RSL" ? isDtap : link === "A" && name === "RR Paging Response";
  return link !== "CBSP" && (isOf(link) || isPassedOn);
}

export function composeOnAir(draft: Draft, isUplink: boolean): Buffer {
  const protocol = protocolOfName(draft.name);
  if (protocol === "llc") return composeLlc(draft, isUplink);
  if (protocol === "layer3") return compose(draft, isUplink);
  throw new MalformedMessage("it is no message of a phone");
}

export const FRAMINGS: { [Name in InterfaceName]?: Framing } = {
  ...{ Air: AIR, RSL, OML, A: A_FRAMING },
  ...{ MGCP, GSUP, Gb: GB_FRAMING, GTP, SMPP },
};
