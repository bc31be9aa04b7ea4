// What an ELF file tells the loader (System V ABI, chapters 4 and 5), for any processor.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";

const MAGIC = "\x7fELF";
const SEGMENT = { load: 1, dynamic: 2, interpreter: 3 };
export const TAG = { end: 0, needed: 1, strings: 5, rpath: 15, runpath: 29 };
const LONGEST_TEXT = 65_536;
/** Where the fields lie in the file's header and in a segment's, by the size of a word. */
const LAYOUTS = {
  4: { table: 28, entryBytes: 42, count: 44, offset: 4, address: 8, bytes: 16 },
  8: { table: 32, entryBytes: 54, count: 56, offset: 8, address: 16, bytes: 32 },
};

export interface DynamicEntry {
  tag: number;
  value: number;
  /** What it names, if that is a library or a search path. Each character is one byte. */
  text?: string;
  /** The entry as it is stored. */
  bytes: Buffer;
}

export interface Elf {
  /** Equal for files that can be linked together. */
  machine: string;
  interpreter: string | undefined;
  entries: DynamicEntry[];
  /** Positions in the file. */
  entriesAt: number;
  stringsAt: number;
  encode(tag: number, value: number): Buffer;
}

type Read = (position: number, length: number) => Buffer;

/** Undefined for any other file, and for one so damaged that no loader would take it. */
export function readElf(path: string): Elf | undefined {
  const descriptor = openSync(path, "r");
  try {
    const { size } = fstatSync(descriptor);
    return parse((position, length) => {
      const bytes = Buffer.alloc(Math.min(length, size - position));
      return bytes.subarray(0, readSync(descriptor, bytes, { position }));
    });
  } catch (error) {
    if (error instanceof RangeError || Object(error).code === "ERR_OUT_OF_RANGE") return undefined;
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

/** The libraries that it asks for, each by its name or, rarely, its path. */
export function neededBy({ entries }: Elf): string[] {
  return entries.flatMap(({ tag, text = "" }) =>
    tag === TAG.needed ? Buffer.from(text, "latin1").toString() : [],
  );
}

function parse(read: Read): Elf | undefined {
  const header = read(0, 64);
  if (header.toString("latin1", 0, MAGIC.length) !== MAGIC) return undefined;
  const word = header[4] === 1 ? 4 : 8;
  const at = LAYOUTS[word];
  const inOrder = (bytes: Buffer): Buffer => (header[5] === 1 ? bytes.reverse() : bytes);
  const number = (from: Buffer, start: number, length: number = word): number => {
    if (start + length > from.length) throw new RangeError("The file ends too soon");
    return parseInt(inOrder(Buffer.from(from.subarray(start, start + length))).toString("hex"), 16);
  };
  const textAt = (position: number): string =>
    read(position, LONGEST_TEXT).toString("latin1").split("\0", 1).join();

  const entryBytes = number(header, at.entryBytes, 2);
  const segments = Array.from({ length: number(header, at.count, 2) }, (_, index) => {
    const fields = read(number(header, at.table) + index * entryBytes, entryBytes);
    return {
      type: number(fields, 0, 4),
      offset: number(fields, at.offset),
      address: number(fields, at.address),
      bytes: number(fields, at.bytes),
    };
  });
  const [dynamic, interpreter] = [SEGMENT.dynamic, SEGMENT.interpreter].map((wanted) =>
    segments.find(({ type, bytes }) => type === wanted && bytes > 0),
  );
  const { offset: entriesAt, bytes: tableBytes } = dynamic ?? { offset: 0, bytes: 0 };
  const table = read(entriesAt, tableBytes);
  const entries: DynamicEntry[] = [];
  for (let start = 0; start < table.length && number(table, start) !== TAG.end; start += 2 * word) {
    const bytes = table.subarray(start, start + 2 * word);
    entries.push({ tag: number(bytes, 0), value: number(bytes, word), bytes });
  }
  const strings = entries.find(({ tag }) => tag === TAG.strings)?.value ?? 0;
  const holder = segments.findLast(
    ({ type, address }) => type === SEGMENT.load && address <= strings,
  );
  const stringsAt = holder ? strings - holder.address + holder.offset : 0;
  for (const entry of entries) {
    if ([TAG.needed, TAG.rpath, TAG.runpath].includes(entry.tag))
      entry.text = textAt(stringsAt + entry.value);
  }
  const encodeWord = (value: number): Buffer =>
    inOrder(Buffer.from(value.toString(16).padStart(2 * word, "0"), "hex"));
  return {
    machine: `${word} ${header.toString("hex", 18, 20)}`,
    interpreter: interpreter && textAt(interpreter.offset),
    entries,
    entriesAt,
    stringsAt,
    encode: (tag, value) => Buffer.concat([tag, value].map(encodeWord)),
  };
}
