// What each cell broadcasts, against the BSC's configuration.
import { decodeFrequencyList } from "../capture/frequency-list.ts";
import { isOneOf, type Message } from "../capture/message.ts";
import type { MessageName } from "../capture/names.ts";
import { type ElementsOf, layout } from "../coding/layout.ts";
import { names } from "../coding/names.ts";
import { type CellSettings, describeArea } from "./cell.ts";
import { cellRule, compare, type Fields, judgeCell, listed, OWN_RULE, type Rule } from "./rule.ts";
import * as si from "./system-information.ts";
import { type AbisLink, element, named, type Trace } from "./trace.ts";

/** By the System Info Type of TS 48.058 §9.3.30. */
const TYPES: ReadonlyMap<number, string> =
  names(`01 1; 02 2; 03 3; 04 4; 05 5; 06 6; 0a 2bis; 0b 2ter; 0d 5bis; 0e 5ter;
  28 13; 29 2quater`);
const CARRYING: MessageName[] = ["BCCH Information", "SACCH Filling"];
/** In hexadecimal, from the pseudo length on. */
const TYPES_1_TO_4 = /^..061[9abc]/;
const LIST_BYTES = 16;
const EXTENDED = 0x20;
const [CBCH_DESCRIPTION, CBCH_BYTES] = [0x64, 4];
/** The pseudo length, the protocol and the message type. */
const HEADER = 3;
/** The BSC sends all of a cell's types in one batch, and this one last. */
const LAST_TYPE = "6";

function typeOf(message: Message): string | undefined {
  const isCarried = isOneOf(message, ...CARRYING);
  return isCarried ? TYPES.get(element(message, "informationType")[0] ?? 0) : undefined;
}

/** Empty if the BSC tells the BTS to stop sending that type. */
function blockOf({ elements }: Message): Buffer {
  return elements.broadcast ?? elements.layer3 ?? Buffer.alloc(0);
}

/** TS 44.018 §9.1.31 to §9.1.40 */
const LAYOUTS = {
  1: layout("cellChannels:16 rachControl:3 rest:rest"),
  2: layout("neighbours:16 nccPermitted:1 rachControl:3"),
  3: layout("cell:2 area:5 controlChannel:3 options:1 selection:2 rachControl:3 rest:rest"),
  4: layout("area:5 selection:2 rachControl:3 rest:rest"),
  6: layout("cell:2 area:5 options:1 nccPermitted:1 rest:rest"),
};
type PartName = Parameters<(typeof LAYOUTS)[keyof typeof LAYOUTS]["identifierOf"]>[0];

function partsOf(type: keyof typeof LAYOUTS, block: Buffer): (name: PartName) => Buffer {
  const parts: ElementsOf<PartName> = LAYOUTS[type].read(block.subarray(HEADER));
  return (name) => parts[name] ?? Buffer.alloc(0);
}

function information(
  type: keyof typeof LAYOUTS,
  section: string,
  fieldsOf: (part: (name: PartName) => Buffer, cell: CellSettings) => Fields,
): Rule {
  return cellRule(
    {
      name: `system-information-${type}`,
      clause: `TS 44.018 §${section}`,
      summary: `System Information ${type} fits the cell's configuration.`,
    },
    (message) =>
      typeOf(message) === `${type}` && blockOf(message).length > 0 && `System Information ${type}`,
    ({ message, cell }) =>
      cell.bts.has(`system-information ${type} mode static`)
        ? {}
        : fieldsOf(partsOf(type, blockOf(message)), cell),
  );
}

const type1 = information(1, "9.1.31", (part, cell) => {
  const rest = new si.RestOctets(part("rest"));
  rest.optional(5);
  const carriers = listed(decodeFrequencyList(part("cellChannels")));
  const hops = cell.carriers.some((trx) =>
    trx.numbered("timeslot").some((t) => t.has("hopping enabled 1")),
  );
  return {
    "the cell allocation": [carriers, hops ? undefined : listed(cell.arfcns)],
    ...si.rachControl(part("rachControl"), cell),
    "the band indicator": [rest.isHigh() ? "1900" : "1800", cell.sharedBand],
  };
});

const type2 = information(2, "9.1.32", (part, cell) => ({
  "whether its own NCC is permitted": [permits(part("nccPermitted").readUInt8(), cell), true],
  ...si.rachControl(part("rachControl"), cell),
}));

const type3 = information(3, "9.1.35", (part, cell) => {
  const { bts, network } = cell;
  const [control = 0, paging = 0, t3212] = part("controlChannel");
  const extraCcch = [2, 4, 6].filter(
    (timeslot) => cell.timeslotType(0, timeslot) === "CCCH",
  ).length;
  const reserved = bts.number("channel-description bs-ag-blks-res");
  const rest = new si.RestOctets(part("rest"));
  const reselection = si.reselection(rest, cell);
  const [, early] = [rest.isHigh(), rest.isHigh(), rest.optional(3)];
  return {
    ...si.identity(part("cell"), part("area"), cell),
    ATT: [(control >> 6) & 1, bts.number("channel-description attach")],
    // A combined CCCH has only three blocks.
    BS_AG_BLKS_RES: [(control >> 3) & 7, reserved && Math.min(reserved, cell.isCombined ? 2 : 7)],
    CCCH_CONF: [control & 7, cell.isCombined ? 1 : 2 * extraCcch],
    BS_PA_MFRMS: [(paging & 7) + 2, bts.number("channel-description bs-pa-mfrms")],
    T3212: [t3212, network.number("timer net T3212") ?? network.number("timer T3212") ?? 5],
    ...si.cellOptions(part("options").readUInt8(), cell),
    ...si.selection(part("selection"), cell),
    ...si.rachControl(part("rachControl"), cell),
    ...reselection,
    "early classmark sending": [
      early ? "allowed" : "forbidden",
      bts.text("early-classmark-sending"),
    ],
    ...si.gprsIndicator(rest, cell),
  };
});

const type4 = information(4, "9.1.36", (part, cell) => {
  const cbch = [0, 1, 2, 3, 4, 5, 6, 7].find((each) => cell.timeslotType(0, each).endsWith("CBCH"));
  const [identifier, channel = 0] = part("rest");
  const hasCbch = identifier === CBCH_DESCRIPTION;
  const rest = new si.RestOctets(part("rest").subarray(hasCbch ? CBCH_BYTES : 0));
  return {
    "the location area": [describeArea(part("area")), cell.area],
    ...si.selection(part("selection"), cell),
    ...si.rachControl(part("rachControl"), cell),
    "the timeslot of the CBCH": [hasCbch ? channel & 7 : "none", cbch ?? "none"],
    ...si.reselection(rest, cell),
    ...si.gprsIndicator(rest, cell),
  };
});

const type6 = information(6, "9.1.40", (part, cell) => {
  // The rest octets begin with three options that osmo-bsc never has (§10.5.2.35a).
  const rest = new si.RestOctets(part("rest"));
  const options = [rest.isHigh(), rest.isHigh(), rest.isHigh()];
  return {
    ...si.identity(part("cell"), part("area"), cell),
    ...si.cellOptions(part("options").readUInt8(), cell),
    "whether its own NCC is permitted": [permits(part("nccPermitted").readUInt8(), cell), true],
    "the band indicator": [
      rest.isHigh() ? "1900" : "1800",
      options.includes(true) ? undefined : cell.sharedBand,
    ],
  };
});

function permits(nccPermitted: number, { bsic }: CellSettings): boolean {
  return (nccPermitted & (1 << (bsic >> 3))) !== 0;
}

function endsWithinBatch({ messages }: AbisLink): boolean {
  const last = messages.findLast(({ isUplink }) => !isUplink);
  return last === undefined || (isOneOf(last, ...CARRYING) && typeOf(last) !== LAST_TYPE);
}

interface Broadcast {
  cell: CellSettings;
  /** All that its BCCH and SACCH had after the BSC's last word on them, by type. */
  sent: Map<string | undefined, Buffer>;
}

function broadcastRule(
  heading: Omit<Rule, "check">,
  judge: (broadcast: Broadcast, trace: Trace) => Iterable<string>,
): Rule {
  return {
    ...heading,
    *check(evidence) {
      for (const link of evidence.trace.abis) {
        if (link.kind !== "RSL" || link.trx !== 0 || endsWithinBatch(link)) continue;
        const messages = named(link, ...CARRYING);
        const at = (messages.at(-1) ?? link.messages[0])?.at ?? 0;
        const latest = new Map(messages.map((message) => [typeOf(message), blockOf(message)]));
        const sent = new Map([...latest].filter(([, { length }]) => length > 0));
        yield* judgeCell(evidence, link, at, (cell) => judge({ cell, sent }, evidence.trace));
      }
    },
  };
}

const complete = broadcastRule(
  {
    name: "system-information-complete",
    clause: OWN_RULE,
    summary: "A cell gets each System Information that it needs or announces.",
  },
  function* ({ cell, sent }) {
    const missing = ["1", "2", "3", "4", "5", "6"].filter((type) => !sent.has(type));
    if (missing.length > 0)
      yield `${cell.name} was given no System Information ${missing.join(", ")}`;
    const rest = new si.RestOctets(partsOf(3, sent.get("3") ?? Buffer.alloc(0))("rest"));
    si.reselection(rest, cell);
    const extended = (type: string): boolean => ((sent.get(type)?.[HEADER] ?? 0) & EXTENDED) !== 0;
    const hasOtherRadios = cell.bts.all("si2quater neighbor-list add").length > 0;
    yield* compare(`the broadcast of ${cell.name}`, {
      "whether type 2bis is announced": [extended("2"), sent.has("2bis")],
      "whether type 5bis is announced": [extended("5"), sent.has("5bis")],
      "whether type 2ter is announced": [rest.isHigh(), sent.has("2ter")],
      "whether there is a type 2quater": [sent.has("2quater"), hasOtherRadios],
      "whether there is a type 13": [sent.has("13"), cell.hasPacketData],
    });
  },
);

const neighbours = broadcastRule(
  {
    name: "neighbour-lists",
    clause: "TS 44.018 §10.5.2.22",
    summary: "System Information 2 and 5 list the configured neighbours.",
  },
  ({ cell, sent }) => {
    // Whether a cell lists itself is left to the BSC.
    const others = (arfcns: number[]): string => listed(arfcns.filter((n) => n !== cell.arfcns[0]));
    const listIn = (type: string): string =>
      others(
        ["", "bis", "ter"].flatMap((part) => {
          const list = sent.get(type + part)?.subarray(HEADER, HEADER + LIST_BYTES);
          return list ? decodeFrequencyList(list) : [];
        }),
      );
    return compare(`the broadcast of ${cell.name}`, {
      "the neighbour list of type 2": [listIn("2"), others(cell.neighbours("idle"))],
      "the neighbour list of type 5": [listIn("5"), others(cell.neighbours("dedicated"))],
    });
  },
);

const onAir = broadcastRule(
  {
    name: "broadcast-on-air",
    clause: "TS 48.058 §5.5",
    summary: "A BTS broadcasts only System Information that its BSC gave it.",
  },
  function* ({ cell }, trace) {
    // A BTS may take the GPRS indicator out of the rest octets.
    const fixedPart = (block: Buffer): string =>
      block.toString("hex", 0, 1 + ((block[0] ?? 0) >> 2));
    const given = trace.abis.flatMap((link) => named(link, "BCCH Information"));
    const known = new Set(given.map((message) => fixedPart(blockOf(message))));
    for (const { key, bytes } of named(trace, "RR System Information")) {
      const block = bytes.toString("hex");
      const isOwn = Number(key) === (cell.arfcns[0] ?? 0) && TYPES_1_TO_4.test(block);
      if (isOwn && !known.has(fixedPart(bytes)))
        yield `${cell.name} broadcast ${block}, which its BSC never gave it`;
    }
  },
);

export const BROADCAST_RULES = [type1, type2, type3, type4, type6, complete, neighbours, onAir];
