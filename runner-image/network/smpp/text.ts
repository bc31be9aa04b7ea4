import { UsageError } from "../../host/errors.ts";

/** The characters that have the same code in ASCII and in the GSM default alphabet. */
const PLAIN_TEXT = /^[ -#%-?A-Za-z]*$/;
/** The SMPP data coding, and how many bytes of text fit an SMS without and with a header. */
const CODINGS = {
  plain: { coding: 0x00, whole: 160, part: 153 },
  ucs2: { coding: 0x08, whole: 140, part: 134 },
};
/** The header's length, and the element for concatenation (TS 23.040 §9.2.3.24.1). */
const CONCATENATION = [5, 0x00, 3];
const IA5 = 0x01;
const LOW_SURROGATE = 0xdc;
const MAX_PARTS = 255;

/** The `short_message` of each SMS that a text needs. Several get a concatenation header. */
export function encodeText(text: string, reference: number): { coding: number; parts: Buffer[] } {
  const isPlain = PLAIN_TEXT.test(text);
  const { coding, whole, part } = isPlain ? CODINGS.plain : CODINGS.ucs2;
  const bytes = isPlain ? Buffer.from(text, "ascii") : Buffer.from(text, "utf16le").swap16();
  if (bytes.length <= whole) return { coding, parts: [bytes] };
  const pieces = cut(bytes, part, !isPlain);
  const { length } = pieces;
  if (length > MAX_PARTS) throw new UsageError(`A text can have ${MAX_PARTS} parts, not ${length}`);
  const parts = pieces.map((piece, index) =>
    Buffer.concat([Buffer.of(...CONCATENATION, reference, length, index + 1), piece]),
  );
  return { coding, parts };
}

/** A phone may show each part by itself, so the two halves of a surrogate pair stay together. */
function cut(bytes: Buffer, most: number, isUtf16: boolean): Buffer[] {
  const pieces = [];
  for (let start = 0, end; start < bytes.length; start = end) {
    end = start + most;
    if (isUtf16 && ((bytes[end] ?? 0) & 0xfc) === LOW_SURROGATE) end -= 2;
    pieces.push(bytes.subarray(start, end));
  }
  return pieces;
}

/** Puts the texts that an SMSC delivers together from their parts. */
export class TextAssembly {
  readonly #decodeSeptets: (septets: Buffer) => string;
  readonly #unfinished = new Map<string, Map<number, Buffer>>();

  constructor(decodeSeptets: (septets: Buffer) => string) {
    this.#decodeSeptets = decodeSeptets;
  }

  /** Gives the text once it is whole. */
  add(sender: string, coding: number, message: Buffer, hasHeader: boolean): string | undefined {
    const headerBytes = hasHeader ? 1 + (message[0] ?? 0) : 0;
    const { reference, total, number } = readConcatenation(message.subarray(1, headerBytes));
    const key = [sender, reference, total].join(" ");
    const parts = this.#unfinished.get(key) ?? new Map<number, Buffer>();
    this.#unfinished.set(key, parts.set(number, message.subarray(headerBytes)));
    if (parts.size < total) return undefined;
    this.#unfinished.delete(key);
    const bytes = Buffer.concat([...parts].sort(([a], [b]) => a - b).map(([, part]) => part));
    if (coding === CODINGS.ucs2.coding)
      return new TextDecoder("utf-16be", { ignoreBOM: true }).decode(bytes);
    // osmo-msc says IA5 for the default alphabet, with one septet to a byte.
    return coding <= IA5 ? this.#decodeSeptets(bytes) : bytes.toString("latin1");
  }
}

/** The elements 0 and 8, whose references have one byte and two (TS 23.040 §9.2.3.24.8). */
function readConcatenation(header: Buffer): { reference: string; total: number; number: number } {
  for (let at = 0; at + 1 < header.length; at += 2 + header.readUInt8(at + 1)) {
    const value = header.subarray(at + 2, at + 2 + header.readUInt8(at + 1));
    if (![0x00, 0x08].includes(header.readUInt8(at)) || value.length < 3) continue;
    const [total = 1, number = 1] = value.subarray(-2);
    return { reference: value.toString("hex", 0, value.length - 2), total, number };
  }
  return { reference: "", total: 1, number: 1 };
}
