// MSISDNs, location area codes and cell ids are dealt to a run in blocks, and never given back.
import { z } from "zod";
import type { Request } from "../../lab/request/request.ts";
import { testFiles } from "../../lab/request/test-selection.ts";
import * as is from "../../lab/resources/values.ts";

/** The last value dealt of each. The MSISDN is text, to keep its leading zeros. */
export const countersSchema = z.object({ msisdn: is.msisdn, lac: z.number(), cellid: z.number() });

/** `count` values from `first` on. A block never wraps. */
const block = z.object({ first: z.number(), count: z.number() });

export const blocksSchema = z.object({
  /** `digits` is the least length of a number. */
  msisdn: block.extend({ digits: z.number() }),
  lac: block,
  cellid: block,
});

export type Counters = z.infer<typeof countersSchema>;
export type Blocks = z.infer<typeof blocksSchema>;
type Block = z.infer<typeof block>;

export const FRESH_COUNTERS: Counters = { msisdn: "1000", lac: 1, cellid: 1 };

/** Beyond one for each modem: for ESMEs, and numbers that nobody has. */
const SPARE_MSISDNS_PER_TEST = 8;
// LAC 0 and 0xfffe are reserved (TS 23.003 §4.1).
const LAC_RANGE = [1, 0xfffd] as const;
const CELL_ID_RANGE = [1, 0xffff] as const;
const MSISDN_RANGE = [1001, 10 ** 15 - 1] as const;

export function dealBlocks(
  last: Counters,
  request: Request,
): { blocks: Blocks; counters: Counters } {
  const tests = Math.max(testFiles(request).length, 1);
  const cells = tests * (request.wants.bts?.length ?? 0);
  const numbers = tests * ((request.wants.modem?.length ?? 0) + SPARE_MSISDNS_PER_TEST);
  const msisdn = nextBlock(Number(last.msisdn), numbers, MSISDN_RANGE);
  const blocks = {
    msisdn: { ...msisdn, digits: last.msisdn.startsWith("0") ? last.msisdn.length : 1 },
    lac: nextBlock(last.lac, cells, LAC_RANGE),
    cellid: nextBlock(last.cellid, cells, CELL_ID_RANGE),
  };
  return { blocks, counters: endOf(blocks) };
}

export function resumeAbove(counters: Counters, blocks: Blocks): Counters {
  const end = endOf(blocks);
  return {
    msisdn: Number(end.msisdn) > Number(counters.msisdn) ? end.msisdn : counters.msisdn,
    lac: Math.max(end.lac, counters.lac),
    cellid: Math.max(end.cellid, counters.cellid),
  };
}

function nextBlock(last: number, wanted: number, [min, max]: readonly [number, number]): Block {
  const count = Math.min(wanted, max - min + 1);
  return { first: last + count <= max ? last + 1 : min, count };
}

function endOf({ msisdn, lac, cellid }: Blocks): Counters {
  const end = ({ first, count }: Block): number => first + count - 1;
  return {
    msisdn: String(end(msisdn)).padStart(msisdn.digits, "0"),
    lac: end(lac),
    cellid: end(cellid),
  };
}
