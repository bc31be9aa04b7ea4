// Puts references in the place of a file's secrets. The text is edited in place, to keep its form.
import type { Node } from "yaml";
import type { Findings, Found } from "./find.ts";
import { REMOVED } from "./traces.ts";

interface Edit {
  readonly from: number;
  readonly to: number;
  readonly text: string;
}

export function rewrite(
  text: string,
  { secrets, scalars, anchors }: Findings,
  referenceTo: (found: Found) => string,
  cleanComments: (text: string) => string,
): string {
  const edits = [
    ...secrets.flatMap((found) => editsFor(text, found, referenceTo)),
    ...anchors.map((node) => replace(text, node, REMOVED)),
  ];
  const edited = new Set(edits.map(({ from }) => from));
  const kept = scalars.map((node) => span(text, node)).filter(({ from }) => !edited.has(from));
  let result = "";
  let copiedTo = 0;
  for (const edit of [...edits, ...kept].sort((a, b) => a.from - b.from)) {
    result += cleanComments(text.slice(copiedTo, edit.from)) + edit.text;
    copiedTo = edit.to;
  }
  return result + cleanComments(text.slice(copiedTo));
}

function editsFor(text: string, found: Found, referenceTo: (found: Found) => string): Edit[] {
  const key = span(text, found.key);
  // After a quoted key, as in JSON, the colon needs no space.
  const quoted = (word: string): string => (/^["']/.test(key.text) ? `"${word}"` : word);
  const name = quoted(`${found.trait}_secret`);
  if (found.value === "") return [{ ...key, text: name }];
  const reference = quoted(referenceTo(found));
  if (found.device === undefined)
    return [{ ...key, text: name }, replace(text, found.written, reference)];
  const column = key.from - text.lastIndexOf("\n", key.from) - 1;
  const separator = found.isInFlow ? ", " : `\n${" ".repeat(column)}`;
  return [
    { ...key, text: `${name}: ${reference}${separator}${key.text}` },
    replace(text, found.written, JSON.stringify(found.device)),
  ];
}

function span(text: string, { range }: Node): Edit {
  const [from = 0, to = 0] = range ?? [];
  return { from, to, text: text.slice(from, to) };
}

function replace(text: string, node: Node, value: string): Edit {
  const old = span(text, node);
  // A block of text takes in its line's end.
  return { ...old, text: old.text.endsWith("\n") ? `${value}\n` : value };
}
