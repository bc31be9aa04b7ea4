// The suites that generated tests belong to: one for each kind of virtual BTS.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { readSource } from "../../core/documents/source.ts";
import { SUITE_FILE } from "../../core/lab/request/library.ts";
import { packagePath } from "../../core/package-files.ts";
import type { Probe } from "./probe.ts";

export type SuiteName = "findings" | "findings_radio";
export type Files = Map<string, Uint8Array>;

const LIBRARY = packagePath("cli", "explore", "suite", "lib");

export function suiteOf([first]: readonly Probe[]): SuiteName {
  return first?.settings.radio ? "findings_radio" : "findings";
}

/** A test asks for nothing but its cells, if they are a network's own. */
function confOf(name: SuiteName, ownCells: number | undefined): string {
  if (ownCells)
    return stringify({ resources: { bts: [{ times: ownCells }], modem: [{ times: 3 }] } });
  const kind =
    name === "findings" ? { type: "osmo-bts-virtual" } : { osmo_trx: { type: "virtual" } };
  return stringify({
    resources: {
      ip_address: [{ times: 8 }],
      bts: [{ times: 2, ...kind, band: "GSM-1800", trx_list: [{}, {}] }],
      modem: [{ times: 3, type: "virtual", features: ["sms", "voice", "ussd", "gprs"] }],
    },
    // What is on the wire must not depend on a test's place in its suite.
    modifiers: { bts: [1, 2].map((cell) => ({ location_area_code: 100, cell_identity: cell })) },
    // The tests say themselves what counts, since a command or a disturbance may rightly break a rule.
    config: { cells: { neighbours: true }, checks: { enforce: false } },
  });
}

/** All but the tests. `own` are the user's modules of procedures. */
export function commonFiles(name: SuiteName, own: readonly string[], ownCells?: number): Files {
  return new Map<string, Uint8Array>([
    [SUITE_FILE, Buffer.from(confOf(name, ownCells))],
    ...readdirSync(LIBRARY).map(
      (file) => [join("lib", file), readFileSync(join(LIBRARY, file))] as const,
    ),
    ...own.map(
      (path, index) => [`lib/own${index}.ts`, Buffer.from(readSource(path).content)] as const,
    ),
  ]);
}
