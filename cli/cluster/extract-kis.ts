// Moves the Kis out of a resources.conf. The text is edited in place, to keep its comments.
import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  parseDocument,
  visit,
  type Pair,
  type Range,
} from "yaml";
import { KI_SECRET } from "../../core/api/names.ts";
import { hex128 } from "../../core/resources/values.ts";

const KEY_LIKE = /\b[\da-f]{32}\b/gi;

export function extractKis(text: string): { text: string; kis: Record<string, string> } {
  const document = parseDocument(text, { schema: "failsafe", uniqueKeys: false });
  const valueOf = (pair: Pair | undefined): string => {
    const node = isAlias(pair?.value) ? pair.value.resolve(document) : pair?.value;
    return isScalar(node) && typeof node.value === "string" ? node.value : "";
  };
  const kis: Record<string, string> = {};
  let edited = "";
  let copiedTo = 0;
  visit(document, {
    Pair(_, pair, path) {
      const ki = valueOf(pair);
      const [from, to] = [rangeOf(pair.key)[0], rangeOf(pair.value)[1]];
      if (!hasKey(pair, "ki") || !hex128.safeParse(ki).success) return;
      // Named after the IMSI, so that a later import of a reordered pool gives the same keys.
      const parent = path.at(-1);
      const imsi = isMap(parent) ? valueOf(parent.items.find((item) => hasKey(item, "imsi"))) : "";
      const isFree = imsi !== "" && (kis[`imsi-${imsi}`] ?? ki) === ki;
      const key = isFree ? `imsi-${imsi}` : `ki-${Object.keys(kis).length + 1}`;
      kis[key] = ki;
      const lineEnd = text[to - 1] === "\n" ? "\n" : "";
      edited += `${text.slice(copiedTo, from)}ki_secret: ${KI_SECRET}/${key}${lineEnd}`;
      copiedTo = to;
    },
  });
  // Pools often keep spare SIMs commented out.
  const hidden = (edited + text.slice(copiedTo)).replace(/#.*/g, (comment) =>
    comment.replace(KEY_LIKE, "(removed)"),
  );
  return { text: hidden, kis };
}

function rangeOf(node: unknown): Range {
  return (isNode(node) && node.range) || [0, 0, 0];
}

function hasKey({ key }: Pair, name: string): boolean {
  return isScalar(key) && String(key.value).toLowerCase() === name;
}
