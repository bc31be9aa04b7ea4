import type { PlannedBts } from "../../../../core/planning/run-plan/format.ts";
import { LabError } from "../../../host/errors.ts";
import type { BtsDriver, BtsLaunch } from "../driver.ts";
import { powerCycle } from "../power/power-cycle.ts";
import { checkLayout } from "./layout.ts";
import { Unit } from "./unit.ts";

/** An ip.access nanoBTS. Each TRX is a housing of its own, with an address and a power supply. */
export const nanoBts: BtsDriver = {
  bscType: "nanobts",
  // It may restart, and then calibrates its clock.
  connectTimeoutMs: 600_000,

  check(bts) {
    addressesOf(bts);
    checkLayout(bts);
  },

  async start(launch) {
    await powerCycle(launch);
    for (const [trx, address] of addressesOf(launch.bts).entries()) {
      await pointAtBsc(launch, new Unit(launch, address), trx);
    }
    return undefined;
  },
};

async function pointAtBsc({ bts, bscAddress }: BtsLaunch, unit: Unit, trx: number): Promise<void> {
  const unitId = `${bts.ipa_unit_id}/0/${trx}`;
  const hasUnitId = (await unit.discover()) === unitId;
  const hasBsc = (await unit.omlAddress()) === bscAddress;
  // It takes one setting at a time, and uses them after a restart.
  if (!hasUnitId) await unit.configure(["--unit-id", unitId]);
  if (!hasUnitId || !hasBsc) await unit.configure(["--restart", "--oml-ip", bscAddress]);
}

function addressesOf({ label, addr, trx_list }: PlannedBts): string[] {
  return trx_list.map((trx, number) => {
    const address = trx.addr ?? (number === 0 ? addr : undefined);
    if (address !== undefined && trx.power_supply) return address;
    throw new LabError(`${label}: trx_list[${number}] needs addr and power_supply`);
  });
}
