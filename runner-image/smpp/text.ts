import { UsageError } from "../errors.ts";

/** The characters that have the same code in ASCII and in the GSM default alphabet. */
const PLAIN_TEXT = /^[ -#%-?A-Za-z]*$/;
/** The SMPP data coding, and how many bytes of text fit an SMS without and with a header. */
const CODINGS = {
  plain: { coding: 0x00, whole: 160, part: 153 },
  ucs2: { coding: 0x08, whole: 140, part: 134 },
};
/** The header's length, and the element for concatenation (TS 23.040 §9.2.3.24.1). */
const CONCATENATION = [5, 0x00, 3];
const MAX_PARTS = 255;

/** The `short_message` of each SMS that a text needs. Several get a concatenation header. */
export function encodeText(text: string, reference: number): { coding: number; parts: Buffer[] } {
  const isPlain = PLAIN_TEXT.test(text);
  const { coding, whole, part } = isPlain ? CODINGS.plain : CODINGS.ucs2;
  const bytes = isPlain ? Buffer.from(text, "ascii") : Buffer.from(text, "utf16le").swap16();
  if (bytes.length <= whole) return { coding, parts: [bytes] };
  const length = Math.ceil(bytes.length / part);
  if (length > MAX_PARTS) throw new UsageError(`A text can have ${MAX_PARTS} parts, not ${length}`);
  const parts = Array.from({ length }, (_, index) =>
    Buffer.concat([
      Buffer.of(...CONCATENATION, reference, length, index + 1),
      bytes.subarray(index * part, (index + 1) * part),
    ]),
  );
  return { coding, parts };
}
