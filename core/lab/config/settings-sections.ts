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
import { programsSettings } from "./programs.ts";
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
const element = z.strictObject({
  net: z
    .strictObject(Object.fromEntries(netKeys))
    .partial()
    .describe("Takes the network's settings."),
});

export const sections = z
  .strictObject({
    nitb: element.partial().describe("The network of `lab.nitb()`."),
    bsc: element.partial().describe("The network as the BSC has it."),
    msc: element.partial().describe("The network as the MSC has it."),
    bsc_bts: btsTraits.describe("Traits for every BTS."),
    ...Object.fromEntries(
      BTS_TYPES.map(({ section, name }) => [
        section,
        btsTraits.describe(`Traits for each BTS of the type \`${name}\`.`),
      ]),
    ),
    osmo_trx: transceiverTraits.describe("Traits for every transceiver."),
    sanitizers: sanitizerSettings.partial().describe("Reports of sanitizers and of valgrind."),
    checks: checkSettings.describe("The checks after each test."),
    known_faults: knownFaults.describe(
      "Failures that do not fail a run, each under a name of your choice.",
    ),
    programs: programsSettings.describe(
      "Programs of your own for each test's network, each under a name of your choice.",
    ),
    iperf3cli: iperf3Settings.describe("Defaults for `iperf3`."),
    cells: z
      .strictObject({
        neighbours: is.bool.describe(
          "For suites that hand calls over: the cells are all in GSM-900 and GSM-1800, or all in GSM-850 and GSM-1900.",
        ),
      })
      .partial()
      .describe("What the run's cells must have in common."),
    modem: z
      .looseObject({
        count: is
          .uint()
          .describe(
            "Accepted for osmo-gsm-tester's files. A run's modems are those that `resources` asks for.",
          ),
      })
      .partial()
      .describe("Settings of osmo-gsm-tester's mass tests."),
    suite: z
      .record(z.string(), z.looseObject({}))
      .describe(
        "Each suite's own settings, under its name. Only a suite or a scenario can set them.",
      ),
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
