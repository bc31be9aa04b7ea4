import { type BtsType, btsTypeOf } from "../../../core/lab/resources/bts-types.ts";
import { hasSoftwareTransceiver } from "../../../core/lab/resources/claims.ts";
import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import { LabError } from "../../host/errors.ts";
import type { BtsDriver } from "./driver.ts";
import { nanoBts } from "./nanobts/driver.ts";
import { octphyBts } from "./octphy.ts";
import { onBoardBts } from "./on-board.ts";
import { trxBts } from "./trx/driver.ts";
import { virtualBts } from "./virtual.ts";

export const DRIVERS: Record<BtsType["driver"], BtsDriver> = {
  nanobts: nanoBts,
  octphy: octphyBts,
  "on-board": onBoardBts,
  trx: trxBts,
  virtual: virtualBts,
};

/** In a rehearsal a BTS of any type has the software transceiver, which only osmo-bts-trx can use. */
export function driverOf(bts: PlannedBts): { driver: BtsDriver; runsOnNode: boolean } {
  if (hasSoftwareTransceiver(bts)) return { driver: trxBts, runsOnNode: true };
  const type = btsTypeOf(bts.type);
  if (!type) throw new LabError(`${bts.label}: this runner has no driver for the type ${bts.type}`);
  return { driver: DRIVERS[type.driver], runsOnNode: type.runs.on === "node" };
}
