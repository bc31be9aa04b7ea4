// The GSM 7-bit default alphabet and its extension table (TS 23.038 §6.2.1).

/** Two data coding schemes of USSD (§5). */
export const DEFAULT_ALPHABET = 0x0f;
export const UCS2 = 0x48;

const ESCAPE = "\x1b";
const BASIC =
  "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
  "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";
const EXTENSION = { codes: "\n\x14()/<=>@e", characters: "\f^{}\\[~]|€" };

/** One character for each code, or `undefined` if the alphabet lacks one of the text's. */
export function fromUnicode(text: string): string | undefined {
  const codes = Array.from(text, (character) => {
    const [basic, extended] = [BASIC.indexOf(character), EXTENSION.characters.indexOf(character)];
    // The place of the escape has a space too.
    if (character === " ") return character;
    if (basic >= 0) return String.fromCharCode(basic);
    return extended < 0 ? undefined : ESCAPE + EXTENSION.codes.charAt(extended);
  });
  return codes.includes(undefined) ? undefined : codes.join("");
}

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
