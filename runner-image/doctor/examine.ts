// Whether runs on these devices can work here. No check switches or takes anything, so a test may
// be using the devices meanwhile.
import type { Finding } from "../../core/cluster/doctor.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";
import { checkCapture } from "./capture.ts";
import { checkModems } from "./modems.ts";
import { checkNetwork } from "./network.ts";
import { checkPacketData } from "./packet-data.ts";
import { checkPrograms } from "./programs.ts";
import { checkSecrets } from "./secrets.ts";
import type { Site } from "./site.ts";

const CHECKS = [
  checkPrograms,
  checkCapture,
  checkPacketData,
  checkNetwork,
  checkSecrets,
  checkModems,
];

export async function examine(site: Site, inventory: Inventory): Promise<Finding[]> {
  return (await Promise.all(CHECKS.map(async (check) => check(site, inventory)))).flat();
}
