// The elements that several System Information messages have (TS 44.018 §10.5.2).
import { type CellSettings, describeArea } from "./cell.ts";
import { type Fields, listed } from "./rule.ts";

const PADDING = 0x2b;
const RETRANSMISSIONS = [1, 2, 4, 7];
const EMERGENCY_CLASS = 10;

/** Reads rest octets, in which a bit is high if it differs from the padding (TS 24.007 §B.1.2). */
export class RestOctets {
  readonly #octets: Buffer;
  #at = 0;

  constructor(octets: Buffer) {
    this.#octets = octets;
  }

  isHigh(): boolean {
    const padding = (PADDING >> (7 - (this.#at % 8))) & 1;
    return this.bits(1) !== padding;
  }

  bits(count: number): number {
    let value = 0;
    for (const end = this.#at + count; this.#at < end; this.#at++) {
      const octet = this.#octets[this.#at >> 3] ?? PADDING;
      value = (value << 1) | ((octet >> (7 - (this.#at % 8))) & 1);
    }
    return value;
  }

  /** So many bits, if a high one announces them. */
  optional(count: number): number | undefined {
    return this.isHigh() ? this.bits(count) : undefined;
  }
}

export function identity(cellIdentity: Buffer, area: Buffer, cell: CellSettings): Fields {
  return {
    "the cell identity": [cellIdentity.readUInt16BE(), cell.identity],
    "the location area": [describeArea(area), cell.area],
  };
}

// §10.5.2.29
export function rachControl(bytes: Buffer, { bts }: CellSettings): Fields {
  const control = bytes.readUInt8(0);
  const classes = Array.from({ length: 16 }, (_, each) => each);
  const barred = classes.filter((each) => bytes.readUInt16BE(1) & (1 << each));
  const asked = classes.filter((each) => bts.has(`rach access-control-class ${each} barred`));
  const varies =
    bts.has("access-control-class-ramping") ||
    (bts.number("access-control-class-rotate") ?? 10) < 10;
  return {
    "max retrans": [RETRANSMISSIONS[control >> 6], bts.number("rach max transmission")],
    "Tx-integer": [(control >> 2) & 0xf, bts.number("rach tx integer")],
    "cell barred": [(control >> 1) & 1, bts.number("cell barred") ?? 0],
    "re-establishment allowed": [
      ~control & 1,
      bts.number("rach call-reestablishment allowed") ?? 0,
    ],
    "emergency calls allowed": [
      Number(!barred.includes(EMERGENCY_CLASS)),
      bts.number("rach emergency call allowed") ?? 0,
    ],
    "the list of barred classes": [
      listed(barred.filter((each) => each !== EMERGENCY_CLASS)),
      varies ? undefined : listed(asked),
    ],
    "each class that must be barred": [asked.every((each) => barred.includes(each)), true],
  };
}

// §10.5.2.3
export function cellOptions(options: number, { bts }: CellSettings): Fields {
  const dtx = bts.has("dtx uplink force") ? 1 : bts.has("dtx uplink") ? 0 : 2;
  return {
    "the radio link timeout": [4 * ((options & 0xf) + 1), bts.number("radio-link-timeout")],
    // On the SACCH a further bit joins these two.
    DTX: [(options >> 4) & 3, dtx === 2 ? dtx : undefined],
    "whether DTX is allowed": [((options >> 4) & 3) !== 2, dtx !== 2],
  };
}

// §10.5.2.4
export function selection([first = 0, second = 0]: Buffer, cell: CellSettings): Fields {
  const { bts, network } = cell;
  return {
    "the reselection hysteresis": [2 * (first >> 5), bts.number("cell reselection hysteresis")],
    "the power's excess over the limit": [cell.powerAboveLimit(first & 0x1f), 0],
    NECI: [
      (second >> 6) & 1,
      network.has("paging any use tch 1") ? undefined : network.number("neci"),
    ],
    "the least level for access": [second & 0x3f, bts.number("rxlev access min")],
  };
}

/** What the rest octets of types 3 and 4 begin with (§10.5.2.34, §10.5.2.35). */
export function reselection(rest: RestOctets, { bts }: CellSettings): Fields {
  const parameters = rest.optional(15) ?? 0;
  rest.optional(2);
  const penalty = bts.number("penalty time");
  return {
    "cell bar qualify": [parameters >> 14, bts.number("cell bar qualify") ?? 0],
    "the reselection offset": [
      2 * ((parameters >> 8) & 0x3f),
      bts.number("cell reselection offset") ?? 0,
    ],
    "the temporary offset": [10 * ((parameters >> 5) & 7), bts.number("temporary offset")],
    "the penalty time": [20 * ((parameters & 0x1f) + 1), penalty],
  };
}

export function gprsIndicator(rest: RestOctets, cell: CellSettings): Fields {
  return { "the GPRS indicator": [rest.optional(4) !== undefined, cell.hasPacketData] };
}
