// The Cell Broadcast Service Protocol (TS 48.049 §8).
import { names } from "../../../gsm/coding/names.ts";
import { ELEMENTS } from "../../../gsm/capture/layouts.ts";

export const PAGE_CHARACTERS = 41;

/** Each is answered with the next type if it succeeds, and with the one after that if not. */
export const REQUEST = { write: 0x01, kill: 0x04, status: 0x0a, reset: 0x10, keepAlive: 0x16 };

export const IE = ELEMENTS.cbsp.identifierOf;

const DISCRIMINATOR = { lacAndCell: 1, all: 6 };
/** The length of a cell's identification, by its discriminator. */
const CELL_BYTES = [7, 4, 2, 0, 5, 2, 1];
const CAUSES = names(`00 parameter not recognised; 01 parameter value invalid;
  02 message reference not identified; 03 cell identity not valid; 04 unrecognised message;
  05 missing mandatory element; 06 BSC capacity exceeded; 07 cell memory exceeded;
  08 BSC memory exceeded; 09 cell broadcast not supported; 0a cell broadcast not operational;
  0b incompatible DRX parameter; 0c extended channel not supported;
  0d message reference already used; 0e unspecified error; 0f LAI or LAC not valid`);

export const word = (value: number): number[] => [value >> 8, value & 0xff];

export function encode(type: number, elements: number[][]): Buffer {
  const body = elements.flat();
  return Buffer.from([type, 0, ...word(body.length), ...body]);
}

export function cellList(cells: { lac: number; cellId: number }[] | undefined): number[] {
  const named = cells?.flatMap(({ lac, cellId }) => [...word(lac), ...word(cellId)]);
  const list = named ? [DISCRIMINATOR.lacAndCell, ...named] : [DISCRIMINATOR.all];
  return [IE("cells"), ...word(list.length), ...list];
}

/** In UCS-2, filled up with carriage returns (TS 23.038 §6.2.3). */
export function pagesOf(text: string): number[][] {
  return Array.from({ length: Math.ceil(text.length / PAGE_CHARACTERS) }, (_, index) => {
    const part = text.slice(index * PAGE_CHARACTERS, (index + 1) * PAGE_CHARACTERS);
    const page = Buffer.from(part.padEnd(PAGE_CHARACTERS, "\r"), "utf16le").swap16();
    return [IE("content"), page.length, ...page];
  });
}

/** Of the first cell in a Failure List. */
export function causeIn(list: Buffer = Buffer.alloc(0)): { code: number; name: string } {
  const code = list[1 + (CELL_BYTES[list[0] ?? 0] ?? 0)] ?? 0;
  return { code, name: CAUSES.get(code) ?? "an unknown cause" };
}

/** Adds up a Number of Broadcasts Completed List. */
export function broadcastsIn(list: Buffer = Buffer.alloc(0)): number {
  const cellBytes = CELL_BYTES[list[0] ?? 0] ?? 0;
  let sum = 0;
  for (let at = 1 + cellBytes; at + 2 < list.length; at += cellBytes + 3)
    sum += list.readUInt16BE(at);
  return sum;
}
