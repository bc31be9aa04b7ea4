import { setTimeout as sleep } from "node:timers/promises";
import { unknownName } from "../../../../core/documents/suggest.ts";
import { isPowerStrip } from "../../../../core/planning/run-plan/bts-needs.ts";
import type { PlannedBts, PlannedTrx } from "../../../../core/planning/run-plan/format.ts";
import { asError, LabError } from "../../../host/errors.ts";
import type { BtsLaunch } from "../driver.ts";
import { SWITCHES } from "./outlets.ts";

const OFF_MS = 1000;

type Switch = (on: boolean) => Promise<void>;

export function hasPowerSupply({ trx_list }: PlannedBts): boolean {
  return trx_list.some((trx) => trx.power_supply);
}

/** Switches the TRX that have a power supply off and on, and off again when the BTS stops. */
export async function powerCycle(launch: BtsLaunch): Promise<void> {
  const { scope, bts } = launch;
  const switches = bts.trx_list.flatMap(({ power_supply: supply }) =>
    supply ? switchFor(bts, supply) : [],
  );
  if (switches.length === 0) return;
  // At once, since each may take many seconds; and all of them, even if one fails.
  const turnAll: Switch = async (on) => {
    const turning = switches.map((turn) => turn(on));
    await Promise.allSettled(turning);
    await Promise.all(turning);
  };
  const cycle = async (): Promise<void> => {
    scope.progress(`power-cycling ${bts.label}`);
    await turnAll(false);
    await sleep(OFF_MS, undefined, { signal: scope.signal });
    await turnAll(true);
  };
  const cycling = cycle();
  // After the cycle, whose "on" must not overtake this "off".
  launch.onStop(() => cycling.catch(() => {}).then(() => turnAll(false)));
  await cycling;
}

function switchFor(bts: PlannedBts, supply: NonNullable<PlannedTrx["power_supply"]>): Switch {
  const { type = "", device, port = "" } = supply;
  const where = `${bts.label}: power_supply`;
  if (!isPowerStrip(type))
    throw new LabError(`${where}: ${unknownName("type", type, Object.keys(SWITCHES))}`);
  if (device === undefined || !/^[1-9]\d*$/.test(port)) {
    throw new LabError(`${where} needs a device, and a port from 1`);
  }
  return (on) =>
    SWITCHES[type]({ device, port: Number(port) }, on).catch((thrown: unknown) => {
      const error = asError(thrown);
      const reason = asError(error.cause ?? error).message;
      throw new LabError(
        `${where}: cannot switch port ${port} ${on ? "on" : "off"}: ${reason}`,
        bts.id,
      );
    });
}
