// The pool's devices as a run would get them that changes nothing about them.
import { resolveCell } from "../allocation/cell.ts";
import type { LabConfig } from "../../lab/config/lab-config.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import { planBts } from "./bts.ts";
import { planModem } from "./build.ts";
import type { RunPlan } from "./format.ts";

export type Inventory = RunPlan["resources"];

/** Without a node, those of all. */
export function entriesInUse({ pool }: LabConfig, node?: string): Entry[] {
  return pool.entries.filter(
    ({ driven, disabled, nodes }) =>
      driven && disabled === undefined && (node === undefined || nodes?.includes(node)),
  );
}

export function inventoryOf(lab: LabConfig, entries: readonly Entry[]): Inventory {
  const ofKind = (kind: string): Entry[] => entries.filter((entry) => entry.kind === kind);
  return {
    ip_address: ofKind("ip_address").map(({ id, label, traits }) => ({
      id,
      label,
      addr: String(traits.addr),
    })),
    bts: ofKind("bts").flatMap((entry) => {
      const cell = resolveCell(lab, entry, { config: {}, modifier: {} });
      return typeof cell === "string" ? [] : planBts(entry, { ...cell, arfcns: cell.fixed }).bts;
    }),
    modem: ofKind("modem").map((entry) => planModem(entry)),
  };
}
