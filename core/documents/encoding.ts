// Which characters a file's bytes mean.

const BY_BOM: Readonly<Record<string, string>> = { fffe: "utf-16le", feff: "utf-16be" };

/** What decoding puts in the place of a byte that is no part of UTF-8. */
export const GARBLED = "\uFFFD";
export const NOT_UTF8 = "is not UTF-8 here: save the file as UTF-8";

/** As the WHATWG standard decodes: UTF-8, unless a BOM says UTF-16. */
export function decodeBytes(content: Uint8Array | string): string {
  const bytes = Buffer.from(content);
  return new TextDecoder(BY_BOM[bytes.toString("hex", 0, 2)]).decode(bytes);
}
