// Characters that look like a space, or like nothing, and that YAML takes for text.

const NAMES: Record<string, string> = {
  "\u00a0": "a no-break space",
  "\u202f": "a narrow no-break space",
  "\u3000": "an ideographic space",
  "\u200b": "a zero-width space",
  "\ufeff": "a byte order mark",
  "\u00ad": "a soft hyphen",
};
const INVISIBLE = /(?! )[\p{Zs}\p{Cf}]/u;
/** In the indentation, beside a list's dash, or beside a key's colon. */
const IN_THE_STRUCTURE = new RegExp(`^(?: *- )*(?: *-?| *[\\w.-]+:?)(?=${INVISIBLE.source})`, "mu");

/** Such as `a no-break space (U+00A0)`, if the text has one. */
export function describeInvisible(text: string): string | undefined {
  const [character] = INVISIBLE.exec(text) ?? [];
  const code = character?.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0");
  return character && `${NAMES[character] ?? "an invisible character"} (U+${code})`;
}

/** The offset of one that stands where YAML expects a space or a key. */
export function findInvisibleInStructure(text: string): number | undefined {
  const match = IN_THE_STRUCTURE.exec(text);
  return match ? match.index + match[0].length : undefined;
}
