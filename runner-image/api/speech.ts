import type { WaitOptions } from "./waiting.ts";

/**
 * `phones`: each software phone or trunk has checked the content and order of what it heard.
 * `rtp`: the RTP from each BTS has reached the other unchanged. The air itself is not checked.
 */
export type SpeechJudge = "phones" | "rtp";

/** `timeoutMs` limits the wait for the first frame. */
export interface SpeechOptions extends WaitOptions {
  /** How long to listen after that; by default 1 s. */
  durationMs?: number;
  /** The share of frames that may be lost in each direction; by default 0.15. */
  maxLoss?: number;
  /** By default `phones` for software phones, and `rtp` for real modems. */
  judgedBy?: SpeechJudge;
}

/** The frames of one direction, while the test listened. */
export interface SpeechFrames {
  sent: number;
  heard: number;
  lost: number;
  damaged: number;
}

export interface Speech {
  /** `nobody` on osmo-bts-virtual before 1.3, which has no speech. The report then says so. */
  judgedBy: SpeechJudge | "nobody";
  /** From the first end to the second. */
  there: SpeechFrames;
  back: SpeechFrames;
}
