// What the granted devices need of the pod. It goes by the pool's entries wherever a scenario
// could otherwise ask for a device that the lab did not mean to give.
import { refuse } from "../../core/documents/problems.ts";
import type { Request } from "../../core/lab/request/request.ts";
import { hasPacketData } from "../../core/lab/resources/claims.ts";
import type { Entry } from "../../core/lab/resources/pool.ts";
import { needsOfBts } from "../../core/planning/run-plan/bts-needs.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import type { Settings } from "../settings.ts";

export interface HardwareNeeds {
  dbusFolder: string | undefined;
  /** What lets the pod talk to that bus, on a node that confines containers. */
  appArmorProfile: { type: string; localhostProfile?: string } | undefined;
  seLinuxOptions: Record<string, string> | undefined;
  sshSecret: string | undefined;
  /** Counts by device-plugin resource. */
  deviceResources: Record<string, string>;
  privileged: boolean;
}

export const NO_HARDWARE: HardwareNeeds = {
  dbusFolder: undefined,
  appArmorProfile: undefined,
  seLinuxOptions: undefined,
  sshSecret: undefined,
  deviceResources: {},
  privileged: false,
};

/** It goes by what a run asks for: a modem that merely has the feature brings no rights. */
export function wantsPacketData({ wants }: Pick<Request, "wants">): boolean {
  return (wants.modem ?? []).some(hasPacketData);
}

/** Throws a ConfigError if no pod could serve the plan. */
export function hardwareNeeds(
  plan: RunPlan,
  entries: readonly Entry[],
  settings: Settings,
): HardwareNeeds {
  const place = { file: plan.suite.name };
  const { modem: modems, bts: stations } = plan.resources;
  const virtual = modems.filter((modem) => modem.virtual).length;
  if (virtual > 0 && virtual < modems.length) {
    refuse(
      place,
      "was given both virtual and real modems, which no one ofono serves: name a modem type",
    );
  }
  const remote = stations.find((bts) => needsOfBts(bts).login);
  if (remote && settings.runner.sshSecret === "") {
    refuse(
      place,
      `"${remote.label}" is reached over ssh, which needs the chart's runner.sshSecret`,
    );
  }
  return needsOfDevices(plan.resources, entries, settings);
}

export function needsOfDevices(
  resources: RunPlan["resources"],
  entries: readonly Entry[],
  { runner }: Settings,
): HardwareNeeds {
  const { modem: modems, bts: stations } = resources;
  const virtual = modems.filter((modem) => modem.virtual).length;
  return {
    ...busAccess(modems.length, virtual, runner),
    sshSecret: stations.some((bts) => needsOfBts(bts).login) ? runner.sshSecret : undefined,
    deviceResources: deviceResourcesOf(entries),
    privileged: runner.privilegedUsb && usbWithoutResource(resources, entries).length > 0,
  };
}

export function deviceResourcesOf(entries: readonly Entry[]): Record<string, string> {
  const names = entries.map(({ traits }) => traits.device_resource);
  const count = (name: string): string => String(names.filter((other) => other === name).length);
  const given = names.filter((name) => typeof name === "string").sort();
  return Object.fromEntries(given.map((name) => [name, count(name)]));
}

function busAccess(
  modems: number,
  virtual: number,
  runner: Settings["runner"],
): Pick<HardwareNeeds, "dbusFolder" | "appArmorProfile" | "seLinuxOptions"> {
  const { type, localhostProfile } = runner.appArmorProfile;
  const isLabelled = Object.keys(runner.seLinuxOptions).length > 0;
  return {
    dbusFolder:
      modems === 0 ? undefined : virtual > 0 ? runner.virtualDbusFolder : runner.dbusFolder,
    // It is the node's own bus that asks AppArmor, and the virtual lab has a bus of its own.
    appArmorProfile: type && modems > virtual ? { type, localhostProfile } : undefined,
    seLinuxOptions: isLabelled && modems > 0 ? runner.seLinuxOptions : undefined,
  };
}

/** The BTS with a USB device that no device plugin gives to the pod. */
export function usbWithoutResource(
  { bts: stations }: RunPlan["resources"],
  entries: readonly Entry[],
): Entry[] {
  const ids = stations.filter((bts) => needsOfBts(bts).usb).map(({ id }) => id);
  return entries.filter(({ id, traits }) => ids.includes(id) && !traits.device_resource);
}
