// Turns a plan for hardware into one that the virtual lab can play.
import { createHash, randomBytes } from "node:crypto";
import { SOFTWARE_TRANSCEIVER } from "../../core/lab/resources/kinds.ts";
import type { StandIn } from "../../core/results/run-result.ts";
import type { PlannedBts, PlannedModem, RunPlan } from "../../core/planning/run-plan/format.ts";
import { withReachableSdcch } from "../../core/planning/run-plan/reachable-sdcch.ts";
import { hasAlgorithm } from "../../virtual-lab/phone/sim/sim.ts";

export const BTS_PLAYER = "osmo-bts-trx on the software transceiver";
const PLAYED_BY = { bts: BTS_PLAYER, modem: "a software phone" };
/** MCC 901 and MNC 70, as in the default settings. */
const IMSI_PREFIX = "90170";

interface Played<T> {
  device: T;
  standIn: StandIn;
}

export function rehearsed(plan: RunPlan): RunPlan {
  const stations = plan.resources.bts.map(playBts);
  const cells = stations.map(({ device }) => withReachableSdcch(device));
  const modems = plan.resources.modem.map(playModem);
  const standIns = [...stations, ...modems].map(({ standIn }) => standIn);
  return {
    ...plan,
    resources: {
      ...plan.resources,
      bts: cells.map(({ bts }) => bts),
      modem: modems.map(({ device }) => device),
    },
    notes: [...plan.notes, ...cells.flatMap(({ notes }) => notes)],
    rehearsal: { standIns },
  };
}

/** It keeps its type, by which tests know it. What would reach a device is taken out. */
function playBts(bts: PlannedBts, index: number): Played<PlannedBts> {
  const addr = bts.addr ?? bts.trx_list[0]?.addr;
  const { max_trxd_version } = bts.osmo_trx;
  const device: PlannedBts = {
    ...bts,
    addr: addr ?? `127.0.3.${index + 1}`,
    capture_air: false,
    osmo_trx: { type: SOFTWARE_TRANSCEIVER, launch_trx: false, max_trxd_version },
    trx_list: bts.trx_list.map((trx) => ({ ...trx, power_supply: undefined })),
  };
  const { label, type } = bts;
  const madeUp = addr === undefined ? ["addr"] : [];
  return { device, standIn: { kind: "bts", label, type, playedBy: PLAYED_BY.bts, madeUp } };
}

/** No Secret is read: both ends take the keys from the plan, so any key will do. */
function playModem(modem: PlannedModem, index: number): Played<PlannedModem> {
  const { label, type = "ofono", auth_algo: algorithm = "comp128v1" } = modem;
  const key = (): string => randomBytes(16).toString("hex");
  const inventions = {
    ...(modem.imsi === undefined && { imsi: imsiFor(modem.id) }),
    ...(modem.ki === undefined && algorithm !== "none" && { ki: key() }),
    ...(modem.opc === undefined && algorithm === "milenage" && { opc: key() }),
    ...(!hasAlgorithm(algorithm) && { auth_algo: "comp128v1" as const }),
  };
  // ofono names a software phone after one word.
  const path = /^\/\w+$/.test(modem.path) ? modem.path : `/rehearsed${index}`;
  return {
    device: {
      ...modem,
      ...inventions,
      path,
      ki_secret: undefined,
      opc_secret: undefined,
      virtual: true,
    },
    standIn: {
      kind: "modem",
      label,
      type,
      playedBy: PLAYED_BY.modem,
      madeUp: Object.keys(inventions),
    },
  };
}

/** The same for a modem in each rehearsal. */
function imsiFor(id: string): string {
  const number = createHash("sha256").update(id).digest().readUInt32BE();
  return IMSI_PREFIX + String(number).padStart(10, "0");
}
