// How the BSC sets a BTS up over OML, against its configuration.
import type { ElementName } from "../capture/layouts.ts";
import type { Message } from "../capture/message.ts";
import type { MessageName } from "../capture/names.ts";
import { type CellSettings, describeArea } from "./cell.ts";
import { cellRule, judgeCell, listed, type Rule } from "./rule.ts";
import { type AbisLink, element, named } from "./trace.ts";

/** TS 52.021 §9.4.13, and from PDCH on those of ip.access and Osmocom. */
const COMBINATIONS: Record<string, number> = {
  "TCH/F": 0x00,
  "TCH/H": 0x01,
  SDCCH8: 0x03,
  CCCH: 0x04,
  "CCCH+SDCCH4": 0x05,
  "CCCH+SDCCH4+CBCH": 0x07,
  "SDCCH8+CBCH": 0x08,
  PDCH: 0x0d,
  "TCH/F_PDCH": 0x80,
  "TCH/F_TCH/H_PDCH": 0x90,
};
const OBJECT = { bts: "01", carrier: "02", channel: "03", transceiver: "04" };

const is = (name: MessageName) => (message: Message) => message.name === name && name;

function placeOf(message: Message): { trx: number; timeslot: number } {
  const [, trx = 0, timeslot = 0] = element(message, "instance");
  return { trx, timeslot };
}

function numberIn(message: Message, attribute: ElementName): number | undefined {
  const value = element(message, attribute);
  return value.length > 0 ? value.readUIntBE(0, value.length) : undefined;
}

const btsAttributes = cellRule(
  {
    name: "bts-attributes",
    clause: "TS 52.021 §8.6.1",
    summary: "Set BTS Attributes fits the cell's configuration.",
  },
  is("Set BTS Attributes"),
  ({ message, cell }) => {
    const { bts } = cell;
    const global = message.elements.globalIdentity;
    return {
      "the BCCH's ARFCN": [numberIn(message, "bcchArfcn"), cell.arfcns[0]],
      "the BSIC": [numberIn(message, "bsic"), cell.bsic],
      "the radio link timeout": [
        element(message, "failureCriterion")[1],
        bts.number("radio-link-timeout"),
      ],
      "the CCCH's load threshold": [
        numberIn(message, "loadThreshold"),
        bts.number("ccch load-indication-threshold"),
      ],
      "the CCCH's load period": [
        numberIn(message, "loadPeriod"),
        bts.number("ccch load-indication-period"),
      ],
      "the location area": [global && describeArea(global), cell.area],
      "the cell identity": [global?.readUInt16BE(5), cell.identity],
    };
  },
);

const carrierAttributes = cellRule(
  {
    name: "carrier-attributes",
    clause: "TS 52.021 §8.6.2",
    summary: "Set Radio Carrier Attributes has the TRX's ARFCN and power reduction.",
  },
  is("Set Radio Carrier Attributes"),
  ({ message, cell }) => {
    const { trx } = placeOf(message);
    const reduction = cell.carriers[trx]?.number("max_power_red");
    return {
      "the ARFCN": [element(message, "arfcns").readUInt16BE(0), cell.arfcns[trx]],
      "the power reduction": [numberIn(message, "powerReduction"), reduction && reduction >> 1],
    };
  },
);

const channelAttributes = cellRule(
  {
    name: "channel-attributes",
    clause: "TS 52.021 §8.6.3",
    summary: "Set Channel Attributes has the timeslot's combination and training sequence.",
  },
  is("Set Channel Attributes"),
  ({ message, cell }) => {
    const { trx, timeslot } = placeOf(message);
    return {
      [`the combination of timeslot ${timeslot}`]: [
        numberIn(message, "combination"),
        COMBINATIONS[cell.timeslotType(trx, timeslot)],
      ],
      [`the training sequence of timeslot ${timeslot}`]: [
        numberIn(message, "trainingSequence"),
        cell.trainingSequence(trx, timeslot),
      ],
    };
  },
);

const beginningOf = ({ messages }: AbisLink): number => messages[0]?.at ?? Infinity;

/** Whether a phone came after this OML link had set its BTS up, and before another did. */
function hasServed(link: AbisLink, all: AbisLink[]): boolean {
  const own = all.filter(({ bsc, unit }) => bsc === link.bsc && unit === link.unit);
  const from = beginningOf(link);
  const beginnings = own.filter(({ kind }) => kind === "OML").map(beginningOf);
  const until = Math.min(...beginnings.filter((at) => at > from));
  return own.some((each) =>
    named(each, "Establish Indication").some(({ at }) => from < at && at < until),
  );
}

function* unstartedObjects(link: AbisLink, cell: CellSettings): Generator<string> {
  // Without the number of the BTS, which the link implies.
  const objects = (name: MessageName): string[] =>
    named(link, name).map(({ key }) => key.slice(0, 2) + key.slice(4));
  const [started, set] = [objects("Opstart"), objects("Set Channel Attributes")];
  const timeslots = [0, 1, 2, 3, 4, 5, 6, 7].filter(
    (each) => cell.timeslotType(0, each) !== "NONE",
  );
  const unready = timeslots.filter((each) =>
    [started, set].some((done) => !done.includes(`${OBJECT.channel}000${each}`)),
  );
  if (unready.length > 0)
    yield `${cell.name} served phones, but its timeslots ${listed(unready)} were not set up`;
  for (const kind of ["bts", "carrier", "transceiver"] as const) {
    if (!started.some((object) => object.startsWith(OBJECT[kind])))
      yield `${cell.name} served phones, but its ${kind} object got no Opstart`;
  }
}

const everyObject: Rule = {
  name: "objects-started",
  clause: "TS 52.021 §8.9.2",
  summary: "A BTS that serves phones has had an Opstart for its objects and timeslots.",
  *check(evidence) {
    const { abis } = evidence.trace;
    for (const link of abis.filter((each) => each.kind === "OML" && hasServed(each, abis)))
      yield* judgeCell(evidence, link, beginningOf(link), (cell) => unstartedObjects(link, cell));
  },
};

export const MAINTENANCE_RULES = [btsAttributes, carrierAttributes, channelAttributes, everyObject];
