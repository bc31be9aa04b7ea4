import type { Codec } from "../../../core/lab/resources/values.ts";
import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import type { Daemon, DaemonSpec } from "../../host/process/daemon.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { PacketSettings } from "./packet-cell.ts";

/** One start of a BTS. What is set up through it ends when the BTS stops, newest first. */
export interface BtsLaunch {
  scope: TestScope;
  /** With the test's changes applied; `trx_list` has only the TRX in use. */
  bts: PlannedBts & { gprs?: PacketSettings | undefined };
  bscAddress: string;
  startDaemon(spec: Omit<DaemonSpec, "radio">): Daemon;
  onStop(stop: () => Promise<unknown>): void;
}

/** Where a BTS's PCU can run. */
export interface PcuSite {
  hasSocket(): Promise<boolean>;
  /** How often to ask that. */
  pollMs: number;
  /** `values` are for the PCU's template. */
  start(spec: Omit<DaemonSpec, "program" | "args">, values: object): Promise<Daemon>;
}

/** How to run one type of BTS. A device at fault is a `LabError` with the BTS's id. */
export interface BtsDriver {
  /** What the BSC's configuration calls it. */
  bscType: "osmo-bts" | "nanobts";
  /** Its radio stays on when its program is cut short, so the BSC locks its carriers first. */
  needsRfLock?: boolean;
  /** How long it may take from the end of `start` until the BSC has its OML link. */
  connectTimeoutMs: number;
  /** A capture filter for its air interface, if that is on this node's loopback interface. */
  airFilter?(bts: PlannedBts): string | undefined;
  /** Says why, if it is known never to carry speech. Throws if it is only that codec. */
  lacksSpeech?(scope: TestScope, codec: Codec | undefined): Promise<string | undefined>;
  /** It carries packet data but does not say so, and only as a nanoBTS is it not asked. */
  hidesPacketData?(scope: TestScope): Promise<boolean>;
  /** Throws if it cannot run with these settings. */
  check?(bts: PlannedBts): void;
  /** Resolves when the BTS is on its way to the BSC. One with its own PCU has no site for that. */
  start(launch: BtsLaunch): Promise<PcuSite | undefined>;
}
