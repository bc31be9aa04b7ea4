// Which characters a file's bytes mean.
import { isUtf8 } from "node:buffer";

/** Matches, in Latin-1 text, a well-formed sequence (RFC 3629 §4) or else one stray byte. */
const SEQUENCE_OR_STRAY =
  /([\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|(?:[\xe1-\xec\xee\xef]|\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g;

export interface StrayByte {
  byte: number;
  line: number;
  /** How many further lines have one. */
  otherLines: number;
}

/** UTF-16, or UTF-8 in which each stray byte is taken for Latin-1. */
export function decodeBytes(bytes: Uint8Array): string {
  const encoding = utf16Of(bytes) ?? (isUtf8(bytes) ? "utf-8" : undefined);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  const [utf8, latin1] = [new TextDecoder("utf-8"), new TextDecoder("latin1")];
  return Buffer.from(bytes)
    .toString("latin1")
    .replace(SEQUENCE_OR_STRAY, (found, isWhole) =>
      (isWhole ? utf8 : latin1).decode(Buffer.from(found, "latin1")),
    );
}

/** The first byte that is no part of UTF-8, in a file that is not UTF-16. */
export function findStrayByte(bytes: Uint8Array): StrayByte | undefined {
  if (utf16Of(bytes) || isUtf8(bytes)) return undefined;
  const strays = Buffer.from(bytes)
    .toString("latin1")
    .split(/\r+\n?|\n/)
    .flatMap((text, index) => {
      const stray = [...text.matchAll(SEQUENCE_OR_STRAY)].find(([, isWhole]) => !isWhole);
      return stray ? { byte: stray[0].charCodeAt(0), line: index + 1 } : [];
    });
  return strays[0] && { ...strays[0], otherLines: strays.length - 1 };
}

function utf16Of([first, second]: Uint8Array): string | undefined {
  // Without a BOM, the zero half of the first ASCII character gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : undefined;
}
