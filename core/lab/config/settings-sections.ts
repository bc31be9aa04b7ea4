// The sections that `defaults.conf` and the `config` of a suite or scenario have in common.
import { z } from "zod";
import { check, keysAt, reportUnknownKey } from "../../documents/check.ts";
import type { ConfigDocument } from "../../documents/document.ts";
import type { Problem } from "../../documents/problems.ts";
import { nearest } from "../../documents/suggest.ts";
import {
  formatPath,
  isMapping,
  mappingAt,
  valueAt,
  type Mapping,
  type Path,
} from "../../documents/tree.ts";
import { BTS_TYPES } from "../resources/bts-types.ts";
import { btsTraits, transceiverTraits } from "../resources/traits.ts";
import * as is from "../resources/values.ts";
import {
  checkSettings,
  iperf3Settings,
  knownFaults,
  netSettingsSchema,
  sanitizerSettings,
} from "./settings.ts";

// Without their defaults, which would hide the layers beneath.
const netKeys = Object.entries(netSettingsSchema.shape).map(
  ([key, schema]) => [key, schema.unwrap()] as const,
);
const element = z.strictObject({ net: z.strictObject(Object.fromEntries(netKeys)).partial() });

const sections = z
  .strictObject({
    nitb: element.partial(),
    bsc: element.partial(),
    msc: element.partial(),
    bsc_bts: btsTraits,
    ...Object.fromEntries(BTS_TYPES.map(({ section }) => [section, btsTraits])),
    osmo_trx: transceiverTraits,
    sanitizers: sanitizerSettings.partial(),
    checks: checkSettings,
    known_faults: knownFaults,
    iperf3cli: iperf3Settings,
    cells: z.strictObject({ neighbours: is.bool }).partial(),
    modem: z.looseObject({ count: is.uint() }).partial(),
    suite: z.record(z.string(), z.looseObject({})),
  })
  .partial();

const OTHER_SECTIONS = `
  amarisoft amarisoftenb amarisoftepc amarisoftue enb epc ggsn hlr mgcpgw mgw open5gs
  osmo_pcu osmo_pcu_sysmo sgsn srsenb srsepc srsue stp`
  .trim()
  .split(/\s+/);

export interface Sections {
  readonly values: Mapping;
  readonly warnings: readonly Problem[];
}

/**
 * Sections for things that gsmlab does not drive are kept, with one warning. So is any other
 * unknown key if `lenient`, unless it looks like a typing error: a lab's own templates may read it.
 */
export function readSections(document: ConfigDocument, path: Path, lenient: boolean): Sections {
  const written = check(document, z.looseObject({}), valueAt(document.value, path) ?? {}, path);
  const unused: Path[] = [];
  const sift = (mapping: Mapping, at: Path): Mapping => {
    const known = keysAt(sections, at);
    if (known.length === 0 || at[0] === "modem") return mapping;
    const kept: Mapping = {};
    for (const [key, value] of Object.entries(mapping)) {
      const other = at.length === 0 && OTHER_SECTIONS.includes(key);
      // Tests take their settings from suites and scenarios alone.
      if (lenient && at.length === 0 && key === "suite") unused.push([key]);
      else if (known.includes(key))
        kept[key] = isMapping(value) ? sift(value, [...at, key]) : value;
      else if (other || (lenient && !nearest(key, known))) unused.push([...at, key]);
      else reportUnknownKey(document, [...path, ...at, key], known);
    }
    return kept;
  };
  const values: Mapping = check(document, sections, sift(written ?? {}, []), path) ?? {};
  for (const at of unused) {
    mappingAt(values, ...at.slice(0, -1))[String(at.at(-1))] = valueAt(written, at);
  }
  const [first] = unused;
  const message = `gsmlab does not use: ${unused.map(formatPath).join(", ")}`;
  const warnings = first ? [{ ...document.locateKey([...path, ...first]), message }] : [];
  return { values, warnings };
}
