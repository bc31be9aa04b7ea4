// The timeslots that a nanoBTS can have. osmo-bsc checks this only when the BTS has booted and
// connects, and then drops it without a word to the test.
import type { ChannelCombination } from "../../../../core/lab/resources/values.ts";
import type { PlannedBts } from "../../../../core/planning/run-plan/format.ts";
import { LabError } from "../../../host/errors.ts";

const TRAFFIC: ChannelCombination[] = ["TCH/F", "TCH/H"];

export function checkLayout({ label, trx_list }: PlannedBts): void {
  for (const [trx, { timeslot_list }] of trx_list.entries()) {
    const types = timeslot_list.map((timeslot) => timeslot.phys_chan_config);
    const wrong = types.findIndex(
      (type, timeslot) => !allowedOn(trx, timeslot, types[0]).includes(type),
    );
    if (wrong < 0) continue;
    throw new LabError(
      `${label}: a nanoBTS cannot have ${types[wrong]} on timeslot ${wrong} of TRX ${trx}, ` +
        `only ${allowedOn(trx, wrong, types[0]).join(", ")}`,
    );
  }
}

function allowedOn(
  trx: number,
  timeslot: number,
  first: ChannelCombination | undefined,
): ChannelCombination[] {
  if (trx > 0) return timeslot === 1 ? ["SDCCH8", ...TRAFFIC] : TRAFFIC;
  if (timeslot === 0) return ["CCCH", "CCCH+SDCCH4"];
  if (timeslot > 1) return [...TRAFFIC, "TCH/F_PDCH", "PDCH"];
  return [
    "SDCCH8",
    ...(first === "CCCH" ? (["SDCCH8+CBCH"] as const) : []),
    ...TRAFFIC,
    "TCH/F_PDCH",
  ];
}
