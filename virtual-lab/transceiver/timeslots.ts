// What a station offers to the channels on its timeslots.
import type { Antenna } from "../air/antenna.ts";
import type { Hopping } from "../air/channel-description.ts";
import type { AirFrame } from "../../gsm/coding/gsmtap.ts";
import type { Station } from "../air/station.ts";
import type { Bits } from "./coding/bits.ts";
import type { Carrier } from "./trxc.ts";
import type { DownlinkBurst } from "./trxd.ts";

/** A burst as it leaves a phone. */
export interface Transmission {
  bits: Bits;
  /** That of an access burst is 0. */
  trainingSequence: number;
  antenna: Antenna;
  powerLevel: number;
  timingAdvance: number;
  /** Keeps the BTS from passing it on as speech, even as concealment. */
  isPoor?: boolean;
  /**
   * Its bits arrive right, but not all equally sure. osmo-bts takes a rare GPRS block for one of
   * EGPRS, and without noise it would do so again each time that the block is repeated.
   */
  isNoisy?: boolean;
}

/** One phone's channel on a timeslot. Its bursts cross only while the timeslot has its combination. */
export interface Tenant {
  readonly position: { arfcn: number; timeslot: number; hopping?: Hopping | undefined };
  readonly combinations: readonly number[];
  receive(burst: DownlinkBurst, carrier: Carrier): void;
  transmit(frameNumber: number, carrier: Carrier): Transmission | undefined;
}

export interface Host extends Station {
  /**
   * The present frame is being made up for after a stall. Speech must not be: a BTS plays out one
   * frame in 20 ms, so it would lag by the length of the stall for the rest of the call.
   */
  readonly isLate: boolean;
  /** Returns the function that ends the tenancy. */
  admit(tenant: Tenant): () => void;
  /** Shows a block that has crossed the air to packet captures. */
  mirror(frame: AirFrame): void;
}
