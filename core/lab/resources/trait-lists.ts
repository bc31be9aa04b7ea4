// The shape that the pool, wants and modifiers share: for each kind, a list of traits.
import { z } from "zod";
import { check, report } from "../../documents/check.ts";
import type { ConfigDocument } from "../../documents/document.ts";
import type { Problem } from "../../documents/problems.ts";
import { nearest, unknownName } from "../../documents/suggest.ts";
import { isList, isMapping, valueAt, type Mapping, type Path } from "../../documents/tree.ts";
import { outsideBand } from "./bands.ts";
import { isOtherType, KINDS, OTHER_KINDS, OTHER_MODEM_TRAITS, traitsSchema } from "./kinds.ts";
import * as is from "./values.ts";

export interface Item {
  readonly kind: string;
  readonly path: Path;
  /** Numbers and booleans are typed. `times` is not among the traits. */
  readonly traits: Mapping;
  readonly times: unknown;
}

export interface TraitLists {
  /** The items without faults. */
  readonly items: readonly Item[];
  /** One for the whole section, if it names anything that gsmlab does not drive. */
  readonly warnings: readonly Problem[];
}

const anyMapping = z.looseObject({});
const anyList = z.array(z.unknown());

export function readTraitLists(document: ConfigDocument, section: Path): TraitLists {
  const kinds = check(document, anyMapping, valueAt(document.value, section) ?? {}, section) ?? {};
  const items: Item[] = [];
  const undriven = new Map<string, Path>();
  for (const [kind, list] of Object.entries(kinds)) {
    const at = [...section, kind];
    if (!KINDS.includes(kind)) {
      document.problems.add(document.locateKey(at), unknownName("resource kind", kind, KINDS));
      continue;
    }
    if (OTHER_KINDS.includes(kind)) undriven.set(kind, at);
    for (const [index, raw] of (check(document, anyList, list, at) ?? []).entries()) {
      const item = readItem(document, { kind, path: [...at, index], raw }, undriven);
      if (item) items.push(item);
    }
  }
  const [first] = undriven.values();
  const message = `gsmlab can match but does not drive: ${[...undriven.keys()].join(", ")}`;
  return { items, warnings: first ? [{ ...document.locateKey(first), message }] : [] };
}

function readItem(
  document: ConfigDocument,
  { kind, path, raw }: { kind: string; path: Path; raw: unknown },
  undriven: Map<string, Path>,
): Item | undefined {
  if (!isMapping(raw)) return void check(document, anyMapping, raw, path);
  const { times, ...written } = raw;
  const other = takeOtherTraits(kind, written);
  for (const name of Object.keys(other)) undriven.set(`${kind}.${name}`, [...path, name]);
  if (isOtherType(kind, raw.type)) undriven.set(String(raw.type), [...path, "type"]);
  const traits = check(document, traitsSchema(kind), written, path);
  checkChannels(document, path, raw);
  return traits && { kind, path, times, traits: { ...traits, ...other } };
}

/** Removes and returns the traits that belong to other radio technologies. */
function takeOtherTraits(kind: string, traits: Mapping): Mapping {
  if (kind !== "modem") return {};
  const known = traitsSchema(kind).shape;
  const isOther = (name: string): boolean =>
    OTHER_MODEM_TRAITS.includes(name) ||
    (isOtherType(kind, traits.type) && nearest(name, Object.keys(known)) === undefined);
  const other = Object.entries(traits).filter(([name]) => !(name in known) && isOther(name));
  for (const [name] of other) delete traits[name];
  return Object.fromEntries(other);
}

function checkChannels(document: ConfigDocument, path: Path, raw: Mapping): void {
  const band = is.BANDS.find((name) => name === raw.band);
  if (band === undefined) return;
  const trxList = isList(raw.trx_list) ? raw.trx_list : [];
  for (const at of [["arfcn"], ...trxList.map((_, index) => ["trx_list", index, "arfcn"])]) {
    const arfcn = Number(valueAt(raw, at));
    const fault = Number.isInteger(arfcn) && arfcn >= 0 ? outsideBand({ band, arfcn }) : undefined;
    if (fault) report(document, [...path, ...at], fault);
  }
}
