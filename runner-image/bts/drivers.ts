import { hasSoftwareTransceiver } from "../../core/resources/claims.ts";
import type { PlannedBts } from "../../core/run-plan/format.ts";
import type { BtsDriver } from "./driver.ts";
import { nanoBts } from "./nanobts/driver.ts";
import { octphyBts } from "./octphy.ts";
import { oc2gBts, sysmoBts } from "./on-board.ts";
import { trxBts } from "./trx/driver.ts";
import { virtualBts } from "./virtual.ts";

/** By the `type` of a BTS in the pool. */
export const BTS_DRIVERS: Readonly<Record<string, BtsDriver>> = {
  "ipa-nanobts": nanoBts,
  "osmo-bts-oc2g": oc2gBts,
  "osmo-bts-octphy": octphyBts,
  "osmo-bts-sysmo": sysmoBts,
  "osmo-bts-trx": trxBts,
  "osmo-bts-virtual": virtualBts,
};

/** In a rehearsal a BTS of any type has the software transceiver, which only osmo-bts-trx can use. */
export function driverOf(bts: PlannedBts): BtsDriver | undefined {
  return hasSoftwareTransceiver(bts) ? trxBts : BTS_DRIVERS[bts.type];
}
