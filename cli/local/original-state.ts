// The files that osmo-gsm-tester keeps in `state_dir`. Touch them only under its lock.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { readDocument } from "../../core/documents/document.ts";
import { refuse } from "../../core/documents/problems.ts";
import { decode, readSource } from "../../core/documents/source.ts";
import { isList, isMapping, mappingAt, type Mapping } from "../../core/documents/tree.ts";
import type { Counters } from "../../core/planning/ledger/counters.ts";
import type { Occupant } from "../../core/planning/planner/outlook.ts";
import { claimsOf, LOCAL_NODE, ofEachTrx } from "../../core/lab/resources/claims.ts";

const COUNTERS = ["msisdn", "lac", "cellid"] as const;

/** What osmo-gsm-tester processes have reserved. gsmlab never writes this file. */
export function originalReservations(stateDir: string): Occupant[] {
  const path = join(stateDir, "reserved_resources.state");
  if (!existsSync(path)) return [];
  const { value } = readDocument(readSource(path));
  if (value !== undefined && !isMapping(value)) refuse({ file: path }, "expected a mapping");
  return Object.entries(mappingAt(value)).flatMap(([kind, entries]) =>
    (isList(entries) ? entries.filter(isMapping) : []).map((traits) => {
      const owner = typeof traits._reserved_by === "string" ? ` (${traits._reserved_by})` : "";
      const claims = [...claimsOf(kind, traits, [LOCAL_NODE]), ...fixedFrequencies(traits)];
      return { name: `osmo-gsm-tester${owner}`, claims };
    }),
  );
}

/** Both programs count in the same files, so neither deals a number that the other has. */
export function readCounters(stateDir: string, fallback: Counters): Counters {
  const [msisdn, lac, cellid] = COUNTERS.map((name) => {
    const path = counterFile(stateDir, name);
    const text = existsSync(path) ? decode(readSource(path)).trim() : "";
    if (/^\d{0,15}$/.test(text)) return text || undefined;
    return refuse({ file: path, line: 1 }, "expected a number of up to 15 digits");
  });
  return {
    msisdn: msisdn ?? fallback.msisdn,
    lac: Number(lac ?? fallback.lac),
    cellid: Number(cellid ?? fallback.cellid),
  };
}

/** The content of each counter's file, by path. */
export function counterFiles(stateDir: string, counters: Counters): [string, string][] {
  return COUNTERS.map((name) => [counterFile(stateDir, name), String(counters[name])]);
}

function counterFile(stateDir: string, name: string): string {
  return join(stateDir, `last_used_${name}.state`);
}

function fixedFrequencies(traits: Mapping): string[] {
  return ofEachTrx(traits, "arfcn").flatMap((arfcn) =>
    arfcn === undefined ? [] : claimsOf("arfcn", { band: traits.band, arfcn }, []),
  );
}
