// What each cell broadcasts, against the BSC's configuration.
import { decodeFrequencyList } from "../capture/frequency-list.ts";
import { names } from "../capture/message.ts";
import { type CellSettings, describeArea } from "./cell.ts";
import { cellRule, compare, type Fields, judgeCell, listed, OWN_RULE, type Rule } from "./rule.ts";
import * as si from "./system-information.ts";
import { type AbisLink, RSL_IE } from "./trace/abis.ts";
import { element, named, type Signal } from "./trace/signal.ts";
import type { Trace } from "./trace/trace.ts";

/** By the System Info Type of TS 48.058 §9.3.30. */
const TYPES = names(`01 1; 02 2; 03 3; 04 4; 05 5; 06 6; 0a 2bis; 0b 2ter; 0d 5bis; 0e 5ter;
  28 13; 29 2quater`);
const CARRYING = ["BCCH Information", "SACCH Filling"];
const LIST_BYTES = 16;
const EXTENDED = 0x20;
const CBCH_DESCRIPTION = 0x64;
/** The pseudo length, the protocol and the message type. */
const HEADER = 3;
/** The BSC sends all of a cell's types in one batch, and this one last. */
const LAST_TYPE = "6";

function typeOf(signal: Signal): string | undefined {
  const isCarried = CARRYING.includes(signal.name);
  return isCarried ? TYPES.get(element(signal, RSL_IE.informationType)[0] ?? 0) : undefined;
}

/** Empty if the BSC tells the BTS to stop sending that type. */
function messageOf({ elements }: Signal): Buffer {
  return elements.get(RSL_IE.broadcast) ?? elements.get(RSL_IE.layer3) ?? Buffer.alloc(0);
}

function information(
  type: string,
  section: string,
  fieldsOf: (body: Buffer, cell: CellSettings) => Fields,
): Rule {
  return cellRule(
    { name: `system-information-${type}`, clause: `TS 44.018 §${section}` },
    (signal) =>
      typeOf(signal) === type && messageOf(signal).length > 0 && `System Information ${type}`,
    ({ signal, cell }) =>
      cell.bts.has(`system-information ${type} mode static`)
        ? {}
        : fieldsOf(messageOf(signal).subarray(HEADER), cell),
  );
}

const type1 = information("1", "9.1.31", (body, cell) => {
  const rest = new si.RestOctets(body.subarray(LIST_BYTES + 3));
  rest.optional(5);
  const carriers = listed(decodeFrequencyList(body.subarray(0, LIST_BYTES)));
  const hops = cell.carriers.some((trx) =>
    trx.numbered("timeslot").some((t) => t.has("hopping enabled 1")),
  );
  return {
    "the cell allocation": [carriers, hops ? undefined : listed(cell.arfcns)],
    ...si.rachControl(body.subarray(LIST_BYTES), cell),
    "the band indicator": [rest.isHigh() ? "1900" : "1800", cell.sharedBand],
  };
});

const type2 = information("2", "9.1.32", (body, cell) => ({
  "whether its own NCC is permitted": [permits(body.readUInt8(LIST_BYTES), cell), true],
  ...si.rachControl(body.subarray(LIST_BYTES + 1), cell),
}));

const type3 = information("3", "9.1.35", (body, cell) => {
  const { bts, network } = cell;
  const [control = 0, paging = 0, t3212, options = 0] = body.subarray(7);
  const extraCcch = [2, 4, 6].filter(
    (timeslot) => cell.timeslotType(0, timeslot) === "CCCH",
  ).length;
  const reserved = bts.number("channel-description bs-ag-blks-res");
  const rest = new si.RestOctets(body.subarray(16));
  const reselection = si.reselection(rest, cell);
  const [, early] = [rest.isHigh(), rest.isHigh(), rest.optional(3)];
  return {
    ...si.identity(body, cell),
    ATT: [(control >> 6) & 1, bts.number("channel-description attach")],
    // A combined CCCH has only three blocks.
    BS_AG_BLKS_RES: [(control >> 3) & 7, reserved && Math.min(reserved, cell.isCombined ? 2 : 7)],
    CCCH_CONF: [control & 7, cell.isCombined ? 1 : 2 * extraCcch],
    BS_PA_MFRMS: [(paging & 7) + 2, bts.number("channel-description bs-pa-mfrms")],
    T3212: [t3212, network.number("timer net T3212") ?? network.number("timer T3212") ?? 5],
    ...si.cellOptions(options, cell),
    ...si.selection(body.subarray(11), cell),
    ...si.rachControl(body.subarray(13), cell),
    ...reselection,
    "early classmark sending": [
      early ? "allowed" : "forbidden",
      bts.text("early-classmark-sending"),
    ],
    ...si.gprsIndicator(rest, cell),
  };
});

const type4 = information("4", "9.1.36", (body, cell) => {
  const cbch = [0, 1, 2, 3, 4, 5, 6, 7].find((each) => cell.timeslotType(0, each).endsWith("CBCH"));
  const hasCbch = body[10] === CBCH_DESCRIPTION;
  const rest = new si.RestOctets(body.subarray(hasCbch ? 14 : 10));
  return {
    "the location area": [describeArea(body), cell.area],
    ...si.selection(body.subarray(5), cell),
    ...si.rachControl(body.subarray(7), cell),
    "the timeslot of the CBCH": [hasCbch ? body.readUInt8(11) & 7 : "none", cbch ?? "none"],
    ...si.reselection(rest, cell),
    ...si.gprsIndicator(rest, cell),
  };
});

const type6 = information("6", "9.1.40", (body, cell) => {
  // The rest octets begin with three options that osmo-bsc never has (§10.5.2.35a).
  const rest = new si.RestOctets(body.subarray(9));
  const options = [rest.isHigh(), rest.isHigh(), rest.isHigh()];
  return {
    ...si.identity(body, cell),
    ...si.cellOptions(body.readUInt8(7), cell),
    "whether its own NCC is permitted": [permits(body.readUInt8(8), cell), true],
    "the band indicator": [
      rest.isHigh() ? "1900" : "1800",
      options.includes(true) ? undefined : cell.sharedBand,
    ],
  };
});

function permits(nccPermitted: number, { bsic }: CellSettings): boolean {
  return (nccPermitted & (1 << (bsic >> 3))) !== 0;
}

function endsWithinBatch({ signals }: AbisLink): boolean {
  const last = signals.findLast(({ isUplink }) => !isUplink);
  return last === undefined || (CARRYING.includes(last.name) && typeOf(last) !== LAST_TYPE);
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
        if (link.kind !== "rsl" || link.trx !== 0 || endsWithinBatch(link)) continue;
        const signals = named(link, ...CARRYING);
        const at = (signals.at(-1) ?? link.signals[0])?.at ?? 0;
        const latest = new Map(signals.map((signal) => [typeOf(signal), messageOf(signal)]));
        const sent = new Map([...latest].filter(([, { length }]) => length > 0));
        yield* judgeCell(evidence, link, at, (cell) => judge({ cell, sent }, evidence.trace));
      }
    },
  };
}

const complete = broadcastRule(
  { name: "system-information-complete", clause: OWN_RULE },
  function* ({ cell, sent }) {
    const missing = ["1", "2", "3", "4", "5", "6"].filter((type) => !sent.has(type));
    if (missing.length > 0)
      yield `${cell.name} was given no System Information ${missing.join(", ")}`;
    const rest = new si.RestOctets(sent.get("3")?.subarray(HEADER + 16) ?? Buffer.alloc(0));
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
  { name: "neighbour-lists", clause: "TS 44.018 §10.5.2.22" },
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
  { name: "broadcast-on-air", clause: "TS 48.058 §5.5" },
  function* ({ cell }, { abis, broadcasts }) {
    // A BTS may take the GPRS indicator out of the rest octets.
    const fixedPart = (block: Buffer): string =>
      block.toString("hex", 0, 1 + ((block[0] ?? 0) >> 2));
    const given = abis.flatMap((link) => named(link, "BCCH Information"));
    const known = new Set(given.map((signal) => fixedPart(messageOf(signal))));
    for (const block of broadcasts.get(cell.arfcns[0] ?? 0) ?? []) {
      const isInformation = /^..061[9abc]/.test(block);
      if (isInformation && !known.has(fixedPart(Buffer.from(block, "hex"))))
        yield `${cell.name} broadcast ${block}, which its BSC never gave it`;
    }
  },
);

export const BROADCAST_RULES = [type1, type2, type3, type4, type6, complete, neighbours, onAir];
