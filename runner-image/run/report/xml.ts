import Builder from "fast-xml-builder";

/** What XML 1.0 cannot hold, even as a character reference. */
const ILLEGAL = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const NAMED: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** The library's own escaping leaves the blanks that a parser would change. */
const escaping =
  (special: RegExp) =>
  (_name: string, value: unknown): string =>
    String(value)
      .replace(ILLEGAL, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .replace(special, (each) => NAMED[each] ?? `&#${each.charCodeAt(0)};`);

const builder = new Builder({
  attributesGroupName: "@",
  ignoreAttributes: false,
  format: true,
  suppressEmptyNode: true,
  suppressBooleanAttributes: false,
  processEntities: false,
  tagValueProcessor: escaping(/[&<>\r]/g),
  attributeValueProcessor: escaping(/[&<>"\t\n\r]/g),
});

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** A key is a tag, `@` has an element's attributes, and `#text` its text. */
export function toXml(root: object): string {
  return XML_DECLARATION + builder.build(root);
}
