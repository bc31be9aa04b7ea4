import type { Cipher, Codec } from "../../core/lab/resources/values.ts";
import type { Lab, Network } from "./lab.ts";
import type { Modem } from "./modem.ts";
import type { Pbx } from "./pbx.ts";
import type { Relay } from "./relay.ts";
import type { Esme } from "./smpp.ts";

/** How `gsmlab explore` sets a network up. By default it has one cell with TCH/F, and A5/1. */
export interface SceneSettings {
  cells?: 1 | 2;
  /** Of each cell. */
  trx?: 1 | 2;
  /** `separate` has a CCCH of its own, and `ipaccess` and `osmocom` are the dynamic kinds. */
  timeslots?: "full" | "half" | "separate" | "ipaccess" | "osmocom";
  codec?: Codec;
  /** With `a5_0`, authentication is optional. */
  cipher?: Cipher;
  /** Adds an SGSN, a GGSN and PCUs. */
  packetData?: "gprs" | "egprs";
  osmux?: boolean;
  /** It needs two TRX, and `radio`. */
  hopping?: boolean;
  /** The BSC's algorithm. Each cell then also has a neighbour of another BSC. */
  handover?: 1 | 2;
  /** Puts the cells on the software transceiver, with this way between the first one and `alice`. */
  radio?: "good" | "weak" | "lossy" | "far";
  /** A stand-in that takes over a service of the MSC. */
  peer?: "SMS centre" | "MME" | "PBX";
  /** Lines for the daemons' configuration files. */
  config?: { msc?: string[]; bsc?: string[]; hlr?: string[] };
}

/** A running network, with three phones that are attached and idle. */
export interface Scene {
  readonly lab: Lab;
  readonly network: Network;
  readonly relay: Relay;
  readonly alice: Modem;
  readonly bob: Modem;
  /** A second procedure uses her. */
  readonly carol: Modem;
  /** The MSC knows it. It is not bound at first. */
  readonly esme: Esme;
  /** Only with the setting `peer: "PBX"`. */
  readonly pbx: Pbx | undefined;
}

/** Something that a sound network does, and that `gsmlab explore` disturbs at each of its messages. */
export interface Procedure {
  needs?: SceneSettings;
  /** Comes before each run, and is not disturbed. */
  prepare?(scene: Scene): Promise<unknown>;
  /** Throws if the network has not done it. It is given up after a minute. */
  run(scene: Scene): Promise<unknown>;
}
