// The GSM 7-bit default alphabet and its extension table (TS 23.038 §6.2.1).

const ESCAPE = "\x1b";
const BASIC =
  "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
  "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";
const EXTENSION = { codes: "\n\x14()/<=>@e", characters: "\f^{}\\[~]|€" };

/** `septets` has one character for each code. */
export function toUnicode(septets: string): string {
  return septets.replace(
    new RegExp(`(${ESCAPE})?([^])`, "g"),
    (_, escaped: string | undefined, code: string) => {
      const extended = escaped && EXTENSION.characters[EXTENSION.codes.indexOf(code)];
      return extended || BASIC.charAt(code.charCodeAt(0));
    },
  );
}
