import {
  CALL_ELEMENTS,
  ELEMENTS,
  LAYER_3_ELEMENTS,
  MGCP_PARAMETERS,
  PAGING_OF_SEVERAL,
} from "../../gsm/capture/layouts.ts";
import { MESSAGE_NAMES_BY_INTERFACE } from "../../gsm/capture/names.ts";
import type { Layout } from "../../gsm/coding/layout.ts";
import { code, codeList, table } from "./markdown.ts";

const PROTOCOLS: Record<keyof typeof ELEMENTS, string> = {
  rsl: "RSL (TS 48.058 §9.3)",
  oml: "OML (TS 52.021 §9.4)",
  bssmap: "BSSMAP (TS 48.008 §3.2.2)",
  gsup: "GSUP",
  sgs: "SGsAP (TS 29.118 §9.3)",
  bssgp: "BSSGP (TS 48.018 §11.3)",
  llc: "LLC (TS 44.064 §6)",
  gtp: "GTP (TS 29.060 §7.7)",
  smpp: "SMPP",
  smppBind: "SMPP binds",
  smppMessage: "SMPP short messages",
  cbsp: "CBSP (TS 48.049 §8.2)",
};

export function messagesPage(): string[] {
  const layouts = new Map(Object.entries(ELEMENTS));
  const mgcp = Object.entries(MGCP_PARAMETERS).map(([letter, name]) => `${code(name)} (${letter})`);
  return [
    "# Messages",
    "[`lab.messages` and `lab.waitForMessage`](api.md#messages) take these names, and the report's chart uses the same ones. A message that is passed on is listed under the interface where a test sees it by default.",
    ...Object.entries(MESSAGE_NAMES_BY_INTERFACE).flatMap(([name, messages]) => [
      `## ${name}`,
      codeList(messages),
    ]),
    "## Information elements",
    "A message's `elements` has each IE's value under these names, without its identifier and length. The identifier is in brackets here; an IE without one is known by its position. An IE that has no name goes by its identifier, such as `0x7a`.",
    ...Object.entries(PROTOCOLS).flatMap(([key, title]) => [
      `### IEs of ${title}`,
      listOf(layouts.get(key)?.items ?? []),
    ]),
    "### Parameters of MGCP",
    `${mgcp.join(", ")}. A response also has \`responseCode\`. The session description is \`sdp\`, and has \`mediaAddress\` and \`mediaPort\` in it.`,
    "### IEs of MNCC",
    "`calledNumber`, `callingNumber`, `cause` and `keypad` are coded as in TS 24.008. An RTP message has its sender's `localAddress`, `localPort` and `payloadType`.",
    "### IEs of layer 3",
    "Each message has its first octet as `transactionAndProtocol`. A Channel Request has only `accessByte`.",
    table(
      ["Message", "IEs"],
      [
        ...Object.entries(LAYER_3_ELEMENTS).map(([name, { items }]) => [code(name), listOf(items)]),
        ["`RR Paging Request` of type 2 or 3", listOf(PAGING_OF_SEVERAL.items)],
        ["Any other of call control or supplementary services", listOf(CALL_ELEMENTS.items)],
      ],
    ),
  ];
}

function listOf(items: Layout<string>["items"]): string {
  const tag = (identifier: number): string =>
    Number.isNaN(identifier) ? "" : ` (0x${identifier.toString(16).padStart(2, "0")})`;
  return items.map(({ name, identifier }) => code(name) + tag(identifier)).join(", ");
}
