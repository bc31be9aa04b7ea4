import { closest, distance } from "fastest-levenshtein";

const MAX_LISTED = 40;

/** The known name that `word` is probably a typing error for. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  if (known.length === 0 || word.length > 100) return undefined;
  const lower = known.map((name) => name.toLowerCase());
  const best = closest(word.toLowerCase(), lower);
  const allowed = word.length <= 3 ? 1 : 2;
  return distance(word.toLowerCase(), best) <= allowed ? known[lower.indexOf(best)] : undefined;
}

/** `unknown suite "smss"; did you mean "sms"? Known: …` */
export function unknownName(what: string, word: string, known: readonly string[]): string {
  const guess = nearest(word, known);
  const listed = [...known.slice(0, MAX_LISTED), ...(known.length > MAX_LISTED ? ["…"] : [])];
  const hint = guess === undefined ? "." : `; did you mean "${guess}"?`;
  return `unknown ${what} "${word}"${hint} Known: ${listed.join(", ") || "none"}`;
}
