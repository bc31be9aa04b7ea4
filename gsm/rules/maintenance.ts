// How the BSC sets a BTS up over OML, against its configuration.
import { type CellSettings, describeArea } from "./cell.ts";
import { cellRule, judgeCell, listed, type Rule } from "./rule.ts";
import type { AbisLink } from "./trace/abis.ts";
import { element, named, type Signal } from "./trace/signal.ts";

// TS 52.021 §9.4, and the global cell identity of ip.access.
const ATTRIBUTE = {
  arfcns: 0x05,
  bcchArfcn: 0x08,
  bsic: 0x09,
  loadPeriod: 0x0b,
  loadThreshold: 0x0c,
  combination: 0x0d,
  failureCriterion: 0x0e,
  powerReduction: 0x2d,
  trainingSequence: 0x40,
  globalIdentity: 0x99,
};
/** §9.4.13, and from PDCH on those of ip.access and Osmocom. */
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

const is = (name: string) => (signal: Signal) => signal.name === name && name;

function placeOf({ key }: Signal): { trx: number; timeslot: number } {
  const [, , trx = 0, timeslot = 0] = Buffer.from(key, "hex");
  return { trx, timeslot };
}

function numberIn(signal: Signal, attribute: number): number | undefined {
  const value = element(signal, attribute);
  return value.length > 0 ? value.readUIntBE(0, value.length) : undefined;
}

const btsAttributes = cellRule(
  { name: "bts-attributes", clause: "TS 52.021 §8.6.1" },
  is("Set BTS Attributes"),
  ({ signal, cell }) => {
    const { bts } = cell;
    const global = signal.elements.get(ATTRIBUTE.globalIdentity);
    return {
      "the BCCH's ARFCN": [numberIn(signal, ATTRIBUTE.bcchArfcn), cell.arfcns[0]],
      "the BSIC": [numberIn(signal, ATTRIBUTE.bsic), cell.bsic],
      "the radio link timeout": [
        element(signal, ATTRIBUTE.failureCriterion)[1],
        bts.number("radio-link-timeout"),
      ],
      "the CCCH's load threshold": [
        numberIn(signal, ATTRIBUTE.loadThreshold),
        bts.number("ccch load-indication-threshold"),
      ],
      "the CCCH's load period": [
        numberIn(signal, ATTRIBUTE.loadPeriod),
        bts.number("ccch load-indication-period"),
      ],
      "the location area": [global && describeArea(global), cell.area],
      "the cell identity": [global?.readUInt16BE(5), cell.identity],
    };
  },
);

const carrierAttributes = cellRule(
  { name: "carrier-attributes", clause: "TS 52.021 §8.6.2" },
  is("Set Radio Carrier Attributes"),
  ({ signal, cell }) => {
    const { trx } = placeOf(signal);
    const reduction = cell.carriers[trx]?.number("max_power_red");
    return {
      "the ARFCN": [element(signal, ATTRIBUTE.arfcns).readUInt16BE(0), cell.arfcns[trx]],
      "the power reduction": [
        numberIn(signal, ATTRIBUTE.powerReduction),
        reduction && reduction >> 1,
      ],
    };
  },
);

const channelAttributes = cellRule(
  { name: "channel-attributes", clause: "TS 52.021 §8.6.3" },
  is("Set Channel Attributes"),
  ({ signal, cell }) => {
    const { trx, timeslot } = placeOf(signal);
    return {
      [`the combination of timeslot ${timeslot}`]: [
        numberIn(signal, ATTRIBUTE.combination),
        COMBINATIONS[cell.timeslotType(trx, timeslot)],
      ],
      [`the training sequence of timeslot ${timeslot}`]: [
        numberIn(signal, ATTRIBUTE.trainingSequence),
        cell.trainingSequence(trx, timeslot),
      ],
    };
  },
);

const beginningOf = ({ signals }: AbisLink): number => signals[0]?.at ?? Infinity;

/** Whether a phone came after this OML link had set its BTS up, and before another did. */
function hasServed(link: AbisLink, all: AbisLink[]): boolean {
  const own = all.filter(({ bsc, unit }) => bsc === link.bsc && unit === link.unit);
  const from = beginningOf(link);
  const beginnings = own.filter(({ kind }) => kind === "oml").map(beginningOf);
  const until = Math.min(...beginnings.filter((at) => at > from));
  return own.some((each) =>
    named(each, "Establish Indication").some(({ at }) => from < at && at < until),
  );
}

function* unstartedObjects(link: AbisLink, cell: CellSettings): Generator<string> {
  // Without the number of the BTS, which the link implies.
  const objects = (name: string): string[] =>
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
  *check(evidence) {
    const { abis } = evidence.trace;
    for (const link of abis.filter((each) => each.kind === "oml" && hasServed(each, abis)))
      yield* judgeCell(evidence, link, beginningOf(link), (cell) => unstartedObjects(link, cell));
  },
};

export const MAINTENANCE_RULES = [btsAttributes, carrierAttributes, channelAttributes, everyObject];
