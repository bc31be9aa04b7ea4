// TDMA frames and their numbers (TS 45.002 §4.3).

export const FRAME_MS = 120 / 26;
export const HYPERFRAME = 26 * 51 * 2048;

/** How far `frameNumber` lies after `start`: negative if before it. */
export function framesAfter(start: number, frameNumber: number): number {
  const half = HYPERFRAME / 2;
  return ((frameNumber - start + HYPERFRAME + half) % HYPERFRAME) - half;
}

/** The frame of the RACH slot that follows `frameNumber`, once `skipped` slots have gone by. */
export function accessFrameAfter(frameNumber: number, skipped: number, combined: boolean): number {
  let frame = frameNumber;
  for (let left = skipped + 1; left > 0;) {
    frame = (frame + 1) % HYPERFRAME;
    if (!combined || isCombinedAccessFrame(frame % 51)) left--;
  }
  return frame;
}

/** Table 5 of clause 7: the four SDCCH take the other 24 frames. */
function isCombinedAccessFrame(frame: number): boolean {
  return frame === 4 || frame === 5 || (frame >= 14 && frame <= 36) || frame === 45 || frame === 46;
}
