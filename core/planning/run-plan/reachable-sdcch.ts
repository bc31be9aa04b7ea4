// osmo-bts 1.5 holds an Immediate Assignment back until its channel is active, but looks for that
// channel on TRX 0. So it never grants an SDCCH of a later TRX whose timeslot is an SDCCH on TRX 0
// too. A descending allocator asks for just those. Debian 12 has that release, and where it only
// stands in for a radio its fault must not fail the run.
import { isVirtualBts } from "../../lab/resources/claims.ts";
import type { PlannedBts, PlannedTrx } from "./format.ts";

/** Moves such an SDCCH to another timeslot of its TRX, and says so. */
export function withReachableSdcch(bts: PlannedBts): { bts: PlannedBts; notes: string[] } {
  const [first, ...others] = bts.trx_list;
  if (!first || !isVirtualBts(bts) || bts.channel_allocator !== "descending") {
    return { bts, notes: [] };
  }
  const notes: string[] = [];
  const rearranged = others.map((original, index) => {
    const trx = { ...original, timeslot_list: [...original.timeslot_list] };
    const slots = trx.timeslot_list;
    for (const [from, sdcch] of original.timeslot_list.entries()) {
      const to = slots.findIndex((_, slot) => !isSdcch(first, slot) && !isSdcch(trx, slot));
      const displaced = slots[to];
      if (!displaced || !isSdcch(first, from) || !isSdcch(trx, from)) continue;
      [slots[from], slots[to]] = [displaced, sdcch];
      if (index + 1 >= bts.num_trx) continue;
      notes.push(
        `Timeslots ${from} and ${to} of TRX ${index + 1} of "${bts.label}" changed places: ` +
          "osmo-bts 1.5 cannot grant an SDCCH whose timeslot is an SDCCH on TRX 0 too.",
      );
    }
    return trx;
  });
  return { bts: { ...bts, trx_list: [first, ...rearranged] }, notes };
}

function isSdcch({ timeslot_list }: PlannedTrx, slot: number): boolean {
  return timeslot_list[slot]?.phys_chan_config.startsWith("SDCCH8") ?? false;
}
