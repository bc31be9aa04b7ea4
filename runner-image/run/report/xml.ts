// Writes XML. A library for this loads 160 modules, while the run still holds its devices.

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

/** What XML 1.0 cannot hold, even as a character reference. */
const ILLEGAL = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** The element's lines. It holds a text, or the lines of other elements. */
export function element(
  tag: string,
  attributes: Record<string, string | undefined> = {},
  content: string | readonly string[] = [],
): string[] {
  const pairs = Object.entries(attributes).map(
    ([name, value = ""]) => ` ${name}="${inAttribute(value)}"`,
  );
  const start = `<${tag}${pairs.join("")}`;
  if (content.length === 0) return [`${start}/>`];
  if (typeof content === "string") return [`${start}>${escape(content)}</${tag}>`];
  return [`${start}>`, ...content.map((line) => `  ${line}`), `</${tag}>`];
}

/** A parser would turn these blanks into spaces. */
function inAttribute(text: string): string {
  return escape(text)
    .replaceAll('"', "&quot;")
    .replace(/[\t\n]/g, (blank) => `&#${blank.charCodeAt(0)};`);
}

function escape(text: string): string {
  return text
    .replace(ILLEGAL, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replaceAll("\r", "&#13;");
}
