// Each type of BTS that gsmlab drives. The planner, the operator, `doctor` and the runner all go by
// what it says here.
import type { ChannelCombination, Codec } from "./values.ts";

/** Programs, each with the package that has it. */
export type Packages = Readonly<Record<string, string>>;

/** How a program that runs over ssh stops. */
export interface Ending {
  /** Between SIGTERM and SIGKILL. */
  readonly graceSeconds: number;
  /** Silences the radio and makes it ready for a start. It takes so long at most. */
  readonly reset?: { readonly script: string; readonly seconds: number };
}

export interface BtsType {
  /** Its name in the pool. Unless it runs by `firmware`, also that of its program and template. */
  readonly name: string;
  readonly aliases?: readonly string[];
  /** For messages. */
  readonly title: string;
  /** The section of `defaults.conf` that is for this type. */
  readonly section: string;
  /** Which of the runner's drivers runs it. */
  readonly driver: "nanobts" | "octphy" | "on-board" | "trx" | "virtual";
  readonly runs:
    | { readonly on: "firmware" }
    /** The node must then have its `addr`. The program is in the package `osmo-bts`. */
    | { readonly on: "node" }
    /** As root over ssh. Its package has the program's name. */
    | { readonly on: "board"; readonly pcuPackage: string; readonly ending: Ending };
  /** What else the node runs for it. */
  readonly tools?: Packages;
  /** It has the traits `osmo_trx`. */
  readonly hasTransceiver?: boolean;
  /** It sends raw frames on the `net_device` of each TRX, which takes CAP_NET_RAW. */
  readonly usesRawFrames?: boolean;
  readonly lacks?: {
    readonly timeslots?: readonly ChannelCombination[];
    readonly codecs?: readonly Codec[];
  };
}

export const VIRTUAL_BTS = "osmo-bts-virtual";

// The DSP does not come up a second time without this, nor fall silent when its program is killed.
// The FPGA's loader may report an error though it has worked, and each needs time to settle.
const RELOAD_FIRMWARE = `
  cat /lib/firmware/sysmobts-v?.bit >/dev/fpgadl_par0; sleep 3
  cat /lib/firmware/sysmobts-v?.out >/dev/dspdl_dm644x_0 && sleep 1`;

export const BTS_TYPES: readonly BtsType[] = [
  {
    name: "osmo-bts-sysmo",
    title: "a sysmoBTS",
    section: "osmo_bts_sysmo",
    driver: "on-board",
    runs: {
      on: "board",
      pcuPackage: "osmo-pcu-sysmo",
      ending: { graceSeconds: 1, reset: { script: RELOAD_FIRMWARE, seconds: 6 } },
    },
  },
  {
    name: "osmo-bts-oc2g",
    title: "an OC-2G",
    section: "osmo_bts_oc2g",
    driver: "on-board",
    // Only its program can switch it off. That first ramps the power down, as the template says.
    runs: { on: "board", pcuPackage: "osmo-pcu-oc2g", ending: { graceSeconds: 6 } },
  },
  {
    name: "osmo-bts-trx",
    title: "an osmo-bts-trx",
    section: "osmo_bts_trx",
    driver: "trx",
    runs: { on: "node" },
    hasTransceiver: true,
  },
  {
    name: "osmo-bts-octphy",
    title: "an osmo-bts-octphy",
    section: "osmo_bts_octphy",
    driver: "octphy",
    runs: { on: "node" },
    usesRawFrames: true,
  },
  {
    name: "ipa-nanobts",
    aliases: ["nanobts"],
    title: "a nanoBTS",
    section: "nanobts",
    driver: "nanobts",
    runs: { on: "firmware" },
    tools: { "abisip-find": "abisip-find", "ipaccess-config": "osmo-bsc-ipaccess-utils" },
    lacks: { timeslots: ["TCH/F_TCH/H_PDCH"], codecs: ["hr1"] },
  },
  {
    name: VIRTUAL_BTS,
    title: "an osmo-bts-virtual",
    section: "osmo_bts_virtual",
    driver: "virtual",
    runs: { on: "node" },
    lacks: { timeslots: ["TCH/F_PDCH", "TCH/F_TCH/H_PDCH"] },
  },
];

export function btsTypeOf(name: unknown): BtsType | undefined {
  return BTS_TYPES.find((type) => [type.name, ...(type.aliases ?? [])].some((one) => one === name));
}

export function lacksTimeslot(type: BtsType | undefined, timeslot: unknown): boolean {
  return type?.lacks?.timeslots?.some((lacking) => lacking === timeslot) === true;
}
