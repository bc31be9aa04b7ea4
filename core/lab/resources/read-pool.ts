// Reads `resources.conf`.
import { report } from "../../documents/check.ts";
import { readDocument, type ConfigDocument } from "../../documents/document.ts";
import type { Source } from "../../documents/source.ts";
import { unknownName } from "../../documents/suggest.ts";
import { isMapping, type Mapping } from "../../documents/tree.ts";
import { btsTypeOf } from "./bts-types.ts";
import { isRadio, withEachSpectrum } from "./chambers.ts";
import {
  claimsOf,
  hasSoftwareTransceiver,
  isVirtualModem,
  LOCAL_NODE,
  ofEachTrx,
} from "./claims.ts";
import { canonicalType, DRIVEN_TYPES, isOtherType, OTHER_KINDS, OTHER_TYPES } from "./kinds.ts";
import { Pool, type Entry } from "./pool.ts";
import { SIM_KEYS } from "./secret-traits.ts";
import { parseStripAddress } from "./strip-address.ts";
import { readTraitLists, type Item } from "./trait-lists.ts";

/** `"local"` ignores the `node` trait. In a cluster, an entry without one is on `defaultNode`. */
export type Placement = "local" | { readonly defaultNode: string | undefined };

export function readPool(source: Source, placement: Placement): Pool {
  const document = readDocument(source);
  const { items, warnings } = readTraitLists(document, []);
  const entries = items.map((item) => {
    const entry = toEntry(item, placement);
    for (const [key, message] of faultsOf(item, entry)) {
      report(document, key === undefined ? item.path : [...item.path, key], message);
    }
    return entry;
  });
  checkPlacement(document, entries);
  document.problems.throwIfAny();
  return new Pool(withEachSpectrum(entries), warnings);
}

function toEntry({ kind, path, traits }: Item, placement: Placement): Entry {
  const index = Number(path.at(-1));
  const nodes = kind === "arfcn" ? undefined : nodesOf(traits.node, placement);
  const claims = claimsOf(kind, traits, nodes?.length ? nodes : [LOCAL_NODE]);
  const driven = !OTHER_KINDS.includes(kind) && !isOtherType(kind, traits.type);
  const [label = `${kind} ${index}`] = [traits.label, traits.addr, traits.path, traits.arfcn]
    .filter((value) => value !== undefined)
    .map(String);
  if (claims.length === 0 && !driven) claims.push(`${kind}:${label}`);
  const disabled = disabledReason(traits.disabled);
  const chamber = isRadio(kind) && typeof traits.chamber === "string" ? traits.chamber : undefined;
  return {
    kind,
    index,
    id: claims[0] ?? "",
    label,
    claims,
    nodes,
    chamber,
    disabled,
    driven,
    traits,
  };
}

function disabledReason(value: unknown): string | undefined {
  return typeof value === "string" && !/^(|false|no|off)$/i.test(value) ? value : undefined;
}

function nodesOf(node: unknown, placement: Placement): string[] {
  if (placement === "local") return [LOCAL_NODE];
  return [node ?? placement.defaultNode ?? []].flat().map(String).sort();
}

type Fault = readonly [key: string | undefined, message: string];

function* faultsOf({ kind, traits, times }: Item, entry: Entry): Generator<Fault> {
  if (times !== undefined) yield ["times", "belongs in a suite or scenario; list each entry here"];
  yield* faultsOfSecrets(traits);
  if (hasSoftwareTransceiver(traits) && !btsTypeOf(traits.type)?.hasTransceiver) {
    yield ["osmo_trx", "only a BTS of the type osmo-bts-trx can have the software transceiver"];
  }
  const types = DRIVEN_TYPES[kind];
  if (!entry.driven) return;
  if (types && typeof traits.type === "string" && !types.includes(canonicalType(traits.type))) {
    yield ["type", unknownName("type", traits.type, [...types, ...(OTHER_TYPES[kind] ?? [])])];
  }
  const missing = requiredTraits(entry).filter((name) => traits[name] === undefined);
  if (missing.length > 0) yield [undefined, `this entry needs ${missing.join(", ")}`];
}

function* faultsOfSecrets(traits: Mapping): Generator<Fault> {
  for (const key of SIM_KEYS) {
    if (traits[key] !== undefined && traits[`${key}_secret`] !== undefined)
      yield [`${key}_secret`, `give either ${key} or ${key}_secret`];
  }
  // In flow style a comma ends the value, and half a login would pass for the host.
  for (const supply of ofEachTrx(traits, "power_supply").filter(isMapping)) {
    const { type, device } = supply;
    if (type !== "intellinet" || typeof device !== "string") continue;
    if (!URL.canParse(`http://${parseStripAddress(device).host}`))
      yield [
        "trx_list",
        "expected [user[:password]@]host as a strip's device, in quotes if it has a comma",
      ];
  }
}

function requiredTraits({ kind, traits, claims }: Entry): string[] {
  if (kind === "arfcn") return ["arfcn", "band"];
  if (kind === "modem") return [isVirtualModem(traits) ? "imsi" : "path"];
  const address = claims.length === 0 ? ["addr"] : [];
  return kind === "bts" ? ["type", "ipa_unit_id", "band", ...address] : address;
}

function checkPlacement(document: ConfigDocument, entries: readonly Entry[]): void {
  const homeless = entries.find((entry) => entry.nodes?.length === 0);
  if (!homeless) return;
  const message = "this entry has no node: give it one, or name the pool's default node";
  report(document, [homeless.kind, homeless.index], message);
}
