// From a command as a VTY lists it, such as `bts <0-255> (on|off) [NAME]`, to lines that it takes.

/** Gives the values to try for a placeholder such as `IMSI`, from the word before it. */
export type Filler = (placeholder: string, before: string) => string[];

const MOST_CHOICES = 12;
const RANGE = /^<([-+]?\w+?)-([-+]?\w+)>$/;

/** Each word's values, the usual one first. An empty one leaves the word out. */
function valuesOf(word: string, before: string, fill: Filler): string[] {
  const optional = /^\[(.*)\]$/.exec(word)?.[1];
  if (optional !== undefined) return [...valuesOf(optional, before, fill), ""];
  const choices = /^\((.*)\)$/.exec(word)?.[1]?.split("|");
  if (choices)
    return choices.flatMap((each) => valuesOf(each, before, fill)).slice(0, MOST_CHOICES);
  const [, low, high] = RANGE.exec(word) ?? [];
  if (low !== undefined && high !== undefined) {
    const own = fill(word, before).filter((each) => +low <= +each && +each <= +high);
    return [...new Set([...own, low, high])];
  }
  return /^[.A-Z]|^X:/.test(word) ? fill(word, before) : [word];
}

/** The usual line, and those in which one word differs from it. */
export function linesOf(command: string, fill: Filler): string[] {
  const words = command.split(/ +/);
  const usual: string[] = [];
  const values = words.map((word) => {
    const own = valuesOf(word, usual.at(-1) ?? "", fill);
    usual.push(own[0] ?? "");
    return own;
  });
  // Whatever follows an optional word is optional too.
  const lineOf = (all: string[]): string =>
    all.slice(0, all.includes("") ? all.indexOf("") : undefined).join(" ");
  const variants = values.flatMap((own, place) =>
    own.slice(1).map((value) => usual.with(place, value)),
  );
  return [...new Set([usual, ...variants].map(lineOf))];
}

/** It has nothing to fill in but choices and numbers. */
export function isOption(command: string): boolean {
  return !/(^|[ (|[])[.A-Z]/.test(command);
}
