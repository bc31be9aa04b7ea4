import { inAllocationOrder } from "../../../gsm/coding/hopping.ts";
import type { PlannedTrx } from "../../../core/planning/run-plan/format.ts";

/** Lines for a cell's node in the BSC. Timeslot 0 of the first TRX has the BCCH, and so stays where it is. */
export function hoppingConfig(carriers: readonly PlannedTrx[], hsn: number): string[] {
  const all = carriers.map(({ arfcn = 0 }) => arfcn);
  return carriers.flatMap(({ arfcn: own = 0, timeslot_list }, trx) => [
    `trx ${trx}`,
    ...timeslot_list.flatMap((_, timeslot) => {
      const arfcns = inAllocationOrder(timeslot === 0 ? all.slice(1) : all);
      if (!arfcns.includes(own) || arfcns.length < 2) return [];
      const settings = [
        "enabled 1",
        `sequence-number ${hsn}`,
        `maio ${arfcns.indexOf(own)}`,
        ...arfcns.map((arfcn) => `arfcn add ${arfcn}`),
      ];
      return [` timeslot ${timeslot}`, ...settings.map((setting) => `  hopping ${setting}`)];
    }),
  ]);
}
