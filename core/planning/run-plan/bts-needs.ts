// What one BTS needs of its node, given its type and its settings.
import { btsTypeOf, type Ending, type Packages } from "../../lab/resources/bts-types.ts";
import { hasSoftwareTransceiver } from "../../lab/resources/claims.ts";
import type { PlannedBts } from "./format.ts";

/** A remote program is stopped when it has heard nothing from the runner for this long. */
export const SILENCE_SECONDS = 5;
/** osmo-trx switches its transmitter off as it ends. */
export const TRANSCEIVER_ENDING: Ending = { graceSeconds: 5 };

export const POWER_STRIPS = {
  intellinet: { tools: {}, isUsb: false },
  sispm: { tools: { sispmctl: "sispmctl" }, isUsb: true },
} satisfies Record<string, { tools: Packages; isUsb: boolean }>;
export type PowerStrip = keyof typeof POWER_STRIPS;

export interface Login {
  user: string;
  address: string;
}

export type Transceiver =
  /** Somebody else keeps it running. */
  | { kind: "external"; address: string }
  | { kind: "local"; address: string; program: string }
  | { kind: "remote"; address: string; program: string; user: string }
  /** A sysmoCell 5000, whose own is unlocked over ssh. */
  | { kind: "sc5"; address: string; user: string };

export interface BtsNeeds {
  /** The node must have this address. */
  address?: string | undefined;
  /** The node runs these, unless a trial brings them. */
  daemons: Packages;
  tools: Packages;
  login?: Login | undefined;
  /** How the program stops that is started through that login. */
  ending?: Ending | undefined;
  /** An SDR on the node, or a USB power strip. */
  usb: boolean;
  /** Those on which it sends raw frames. */
  interfaces: string[];
}

export function needsOfBts(bts: PlannedBts): BtsNeeds {
  const type = btsTypeOf(bts.type);
  const trx = type?.hasTransceiver ? transceiverOf(bts) : undefined;
  const strips = bts.trx_list.flatMap(({ power_supply: { type: strip } = {} }) =>
    isPowerStrip(strip) ? [POWER_STRIPS[strip]] : [],
  );
  const remote = remoteSideOf(bts, trx);
  const isOnNode = type?.runs.on === "node";
  const tools = [type?.tools, remote.login && { ssh: "openssh-client" }];
  return {
    ...remote,
    address: isOnNode ? bts.addr : undefined,
    daemons: {
      ...(isOnNode && { [bts.type]: "osmo-bts" }),
      ...(trx?.kind === "local" && { [trx.program]: "osmo-trx" }),
    },
    tools: Object.assign({}, ...tools, ...strips.map((strip) => strip.tools)),
    usb: trx?.kind === "local" || strips.some(({ isUsb }) => isUsb),
    interfaces: type?.usesRawFrames ? bts.trx_list.flatMap((each) => each.net_device ?? []) : [],
  };
}

function remoteSideOf(bts: PlannedBts, trx?: Transceiver): Pick<BtsNeeds, "login" | "ending"> {
  const runs = btsTypeOf(bts.type)?.runs;
  // In a rehearsal it keeps its type, and runs on the node.
  if (runs?.on === "board" && !hasSoftwareTransceiver(bts))
    return { login: { user: "root", address: bts.addr ?? "" }, ending: runs.ending };
  if (!trx || !("user" in trx)) return {};
  const { kind, user, address } = trx;
  return { login: { user, address }, ending: kind === "remote" ? TRANSCEIVER_ENDING : undefined };
}

export function transceiverOf({ addr = "", osmo_trx: settings }: PlannedBts): Transceiver {
  const { launch_trx, type = "uhd", remote_user: user, trx_ip: address = addr } = settings;
  if (!launch_trx) return { kind: "external", address };
  if (type === "sc5") return { kind: "sc5", address, user: user ?? "root" };
  const program = `osmo-trx-${type}`;
  return user === undefined
    ? { kind: "local", address, program }
    : { kind: "remote", address, program, user };
}

export function isPowerStrip(type: string | undefined): type is PowerStrip {
  return type !== undefined && Object.hasOwn(POWER_STRIPS, type);
}

export function silenceSeconds({ heartbeat_timeout }: PlannedBts): number {
  return heartbeat_timeout ?? SILENCE_SECONDS;
}

/** From the order to stop until the radio is off. */
export function stopSeconds({ graceSeconds, reset }: Ending): number {
  return graceSeconds + (reset?.seconds ?? 0) + 1;
}

/** For how long a radio on another machine can outlive a runner that has died. */
export function afterglowSeconds(stations: readonly PlannedBts[]): number {
  const each = stations.map((bts) => {
    const { ending } = needsOfBts(bts);
    return ending ? silenceSeconds(bts) + stopSeconds(ending) : 0;
  });
  return Math.max(0, ...each);
}
