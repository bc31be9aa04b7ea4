// Checks the pool's addresses and interfaces, and then the devices behind them.
import { readFileSync } from "node:fs";
import { fault, ok, warning, type Finding } from "../../core/cluster/doctor.ts";
import { parseStripAddress } from "../../core/lab/resources/strip-address.ts";
import { needsOfBts } from "../../core/planning/run-plan/bts-needs.ts";
import type { PlannedBts } from "../../core/planning/run-plan/format.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";
import { UnreadableSecret, withPasswords } from "../../core/planning/run-plan/secrets.ts";
import { askIntellinet } from "../network/bts/power/outlets.ts";
import { asError } from "../host/errors.ts";
import { requireOnNode } from "../host/process/address.ts";
import { childrenHave } from "../host/process/capabilities.ts";
import type { Site } from "./site.ts";
import { checkLogin } from "./ssh.ts";

export async function checkNetwork(site: Site, { ip_address, bts }: Inventory): Promise<Finding[]> {
  const ofStations = bts.flatMap((each) => {
    const { address: addr } = needsOfBts(each);
    return addr === undefined ? [] : { ...each, addr };
  });
  const local = [...ip_address, ...ofStations];
  const checks = local.map((address) =>
    requireOnNode(address).then(
      () => [],
      (error: unknown) =>
        fault(asError(error).message, `ip address add ${address.addr}/24 dev INTERFACE`),
    ),
  );
  const faults = (await Promise.all(checks)).flat();
  const findings = [
    ...(faults.length > 0 ? faults : [ok(`${local.length} addresses of the pool`)]),
    ...bts.flatMap(checkInterfaces),
  ];
  // Then this is not the lab's network, and a device's address may be a stranger's.
  if (faults.length > 0 && faults.length === local.length) return findings;
  const remote = bts.flatMap((each) => [checkLogin(site, each), checkStrips(site, each)]);
  return [...findings, ...(await Promise.all(remote)).flat()];
}

function checkInterfaces(bts: PlannedBts): Finding[] {
  const { interfaces } = needsOfBts(bts);
  if (interfaces.length === 0) return [];
  // Unlike os.networkInterfaces(), this also lists those that have no address.
  const present: string[] = readFileSync("/proc/net/dev", "utf8").match(/\S+(?=:)/g) ?? [];
  const findings = interfaces.map((name) =>
    present.includes(name)
      ? ok(`the interface ${name}`)
      : fault(
          `there is no ${name} (${bts.label})`,
          `set net_device to one of: ${present.join(", ")}`,
        ),
  );
  if (childrenHave("NET_RAW")) return findings;
  const text = `this user lacks CAP_NET_RAW, so only TestRuns can use ${bts.label}`;
  return [...findings, warning(text, "run as root, or with it as ambient")];
}

/** A USB strip is left alone: while it is asked, a run cannot switch it. */
function checkStrips(site: Site, bts: PlannedBts): Promise<Finding[]> {
  const checks = [...new Set(stripsOf(site, bts))].map((device) => {
    const name = `the power strip ${parseStripAddress(device).host}`;
    return askIntellinet(device).then(
      () => ok(name),
      (thrown: unknown) => {
        const { message } = asError(asError(thrown).cause ?? thrown);
        const remedy = `check its cable, and the power_supply's device ([user@]host) and password_secret of ${bts.label}`;
        return fault(`${name} does not answer: ${message}`, remedy);
      },
    );
  });
  return Promise.all(checks);
}

/** None if a password cannot be read, which `checkSecrets` reports. */
function stripsOf({ secretsDir }: Site, bts: PlannedBts): string[] {
  try {
    return withPasswords(bts, secretsDir).trx_list.flatMap(({ power_supply: supply }) =>
      supply?.type === "intellinet" ? (supply.device ?? []) : [],
    );
  } catch (error) {
    if (error instanceof UnreadableSecret) return [];
    throw error;
  }
}
