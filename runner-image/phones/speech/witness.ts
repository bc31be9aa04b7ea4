import type { SpeechFrames } from "../../api/index.ts";

/** What was seen of one direction of a call. */
export interface Tally extends SpeechFrames {
  misordered: number;
  repeated: number;
  /** The IMSIs of others whom the listener heard, its own too. */
  strangers: string[];
}

/** Follows one direction of a call, from the moment when it is made. */
export interface Witness {
  /** Some frame has arrived whole. */
  hasHeard(): Promise<boolean>;
  /** Frames sent before this no longer count as sent, heard or lost. */
  begin(): Promise<void>;
  /** Ends the count at this moment. Each call of the result tells what has arrived by then. */
  end(): Promise<() => Promise<Tally>>;
}
