// Builds and changes one message, by its name and the names of its elements.
import { LAYER_3_NAMES, layoutOf } from "../capture/layer3.ts";
import { type AnyLayout, ELEMENTS } from "../capture/layouts.ts";
import * as tables from "../capture/names.ts";
import { smppLayoutOf } from "../capture/services.ts";
import { PROTOCOL } from "../coding/layer3.ts";
import type { Changes } from "../coding/layout.ts";
import { MalformedMessage, octets } from "../coding/reader.ts";
import { editMgcp, isMgcp, MGCP_LAYOUT, newMgcp } from "./mgcp.ts";

export interface Draft {
  name: tables.MessageName;
  elements: Changes;
}

/** What stands before a message's elements. */
interface Coding {
  protocol: "layer3" | "rsl" | "oml" | "bssmap" | "gsup" | "bssgp" | "llc" | "gtp" | "smpp";
  header: Buffer;
  layout: AnyLayout;
  /** Enters the length of the whole. */
  seal?: ((bytes: Buffer) => void) | undefined;
}

const CP_DATA = Buffer.of(PROTOCOL.sms, 0x01);
/** Version 1, with a sequence number (TS 29.060 §6). */
const GTP_FLAGS = 0x32;

export function typeIn(table: ReadonlyMap<number, string>, name: string): number | undefined {
  return [...table].find(([, each]) => each === name)?.[0];
}

/** TS 48.058 §9.1 */
function discriminatorOf(type: number): number {
  if (type <= 0x02) return 0x03;
  if (type <= 0x0b) return 0x02;
  if (type >= 0x19 && type <= 0x1c) return 0x10;
  if (type < 0x20 || type === 0x7f) return 0x0c;
  return type < 0x70 ? 0x08 : 0x7e;
}

const sealedBy = (layout: AnyLayout, seal: Coding["seal"]) => ({ layout, seal });

const PROTOCOLS: [ReadonlyMap<number, string>, (type: number, name: string) => Coding][] = [
  [
    tables.RSL,
    (type) => ({
      protocol: "rsl",
      header: octets(discriminatorOf(type), type),
      layout: ELEMENTS.rsl,
    }),
  ],
  [
    tables.OML,
    (type) => ({
      protocol: "oml",
      header: octets(0x80, 0x80, 0, 0, type),
      ...sealedBy(ELEMENTS.oml, (bytes) => bytes.writeUInt8((bytes.length - 4) & 0xff, 3)),
    }),
  ],
  [
    tables.BSSMAP,
    (type) => ({ protocol: "bssmap", header: octets(type), layout: ELEMENTS.bssmap }),
  ],
  [tables.GSUP, (type) => ({ protocol: "gsup", header: octets(type), layout: ELEMENTS.gsup })],
  [tables.BSSGP, (type) => ({ protocol: "bssgp", header: octets(type), layout: ELEMENTS.bssgp })],
  [tables.LLC, (type) => ({ protocol: "llc", header: octets(type), layout: ELEMENTS.llc })],
  [
    tables.GTP,
    (type) => ({
      protocol: "gtp",
      header: octets(GTP_FLAGS, type, Buffer.alloc(10)),
      ...sealedBy(ELEMENTS.gtp, (bytes) => bytes.writeUInt16BE(bytes.length - 8, 2)),
    }),
  ],
  [
    tables.SMPP,
    (type, name) => ({
      protocol: "smpp",
      header: Buffer.from(type.toString(16).padStart(16, "0"), "hex"),
      ...sealedBy(smppLayoutOf(name), (bytes) => bytes.writeUInt32BE(bytes.length)),
    }),
  ],
];

function isShortMessage(name: string): boolean {
  return name === "SMS Status Report" || typeIn(tables.RP, name) !== undefined;
}

function codingOf(name: Draft["name"]): Coding {
  if (isShortMessage(name)) {
    const seal = (bytes: Buffer): void => void bytes.writeUInt8((bytes.length - 3) & 0xff, 2);
    return { protocol: "layer3", header: CP_DATA, layout: layoutOf(name, CP_DATA), seal };
  }
  for (const [protocol, table] of Object.entries(LAYER_3_NAMES)) {
    const type = typeIn(table, name);
    if (type === undefined) continue;
    const header = octets(Number(protocol), type);
    return { protocol: "layer3", header, layout: layoutOf(name, header) };
  }
  for (const [table, coding] of PROTOCOLS) {
    const type = typeIn(table, name);
    if (type !== undefined) return coding(type, name);
  }
  throw new MalformedMessage("it has no elements by which to build it");
}

export function protocolOfName(name: Draft["name"]): Coding["protocol"] | "mgcp" {
  return isMgcp(name) ? "mgcp" : codingOf(name).protocol;
}

/** Those of its elements that the sender may leave out, as far as their coding tells. */
export function taggedElementsOf(name: Draft["name"]): string[] {
  const { items } = isMgcp(name) ? MGCP_LAYOUT : codingOf(name).layout;
  return items.filter(({ identifier }) => !Number.isNaN(identifier)).map((item) => item.name);
}

/** Throws a `MalformedMessage` if a message of that name cannot have these. */
export function checkChanges({ name, elements }: Draft): void {
  const { transactionAndProtocol: _, ...others } = elements;
  if (isMgcp(name)) MGCP_LAYOUT.check(elements);
  else codingOf(name).layout.check(protocolOfName(name) === "layer3" ? others : elements);
}

export function edit(bytes: Buffer, { name, elements }: Draft): Buffer {
  if (isMgcp(name)) return editMgcp(bytes, elements);
  const { protocol, header, layout, seal } = codingOf(name);
  const { transactionAndProtocol: first, ...others } = elements;
  const body = layout.edit(
    bytes.subarray(header.length),
    protocol === "layer3" ? others : elements,
  );
  const whole = octets(bytes.subarray(0, header.length), body);
  if (first && protocol === "layer3") first.copy(whole, 0, 0, 1);
  seal?.(whole);
  return whole;
}

/** `key` is an MGCP message's transaction. */
export function compose({ name, elements }: Draft, isUplink: boolean, key = "1"): Buffer {
  if (isMgcp(name)) return editMgcp(newMgcp(name, key), elements);
  const { protocol, header } = codingOf(name);
  const zero = Buffer.of(0);
  const [type = 1] =
    [...tables.RP].find(([each, known]) => known === name && each % 2 !== Number(isUplink)) ?? [];
  const defaults = isShortMessage(name)
    ? { length: zero, rpType: Buffer.of(type) }
    : protocol === "llc"
      ? { response: zero, information: Buffer.of() }
      : {};
  return edit(header, { name, elements: { ...defaults, ...elements } });
}
