// Follows a speaker's frames from hop to hop through a capture, to say where they stopped.
import type { RtpPath } from "./rtp-witness.ts";
import { countArrivals, isFrom, isTo, type RtpFrame } from "./rtp.ts";

/** Frames younger than this may still be on their way. */
const IN_FLIGHT_S = 0.3;
const FRAMES_A_SECOND = 50;
/** A hop that passes on less than this is named. */
const HEALTHY = 0.9;

export interface TraceNames {
  speakerBts: string;
  listenerBts: string;
  /** Who has an address. */
  of(address: string): string;
}

/** One sentence about the frames from `since`, in seconds of the epoch. */
export function traceSpeech(path: RtpPath, since: number, names: TraceNames): string {
  const frames = path.frames();
  const until = Date.now() / 1000 - IN_FLIGHT_S;
  const said = frames.filter(
    (frame) => isFrom(frame, path.from) && frame.time >= since && frame.time < until,
  );
  if (said.length === 0) return `The packets stopped at ${names.speakerBts}, which sent no RTP.`;
  let hop = { frames: said, count: said.length };
  const visited = new Set(said.map(({ flow }) => flow));
  for (let last = said[0]; last && !isTo(last, path.to); last = hop.frames[0]) {
    const next = nextHop(frames, hop.frames, visited);
    const count = countArrivals(said, next);
    if (count < hop.count * HEALTHY) {
      const passed = `got ${hop.count} frames and passed on ${count || "none"} of them unchanged`;
      return `The packets stopped at ${names.of(last.destination)}, which ${passed}.`;
    }
    if (next[0] && isTo(next[0], path.from)) {
      return `${names.of(last.destination)} sent the packets back to the speaker.`;
    }
    hop = { frames: next, count };
  }
  const due = Math.floor((until - since) * FRAMES_A_SECOND);
  return said.length < due * HEALTHY ** 2
    ? `The packets stopped at ${names.speakerBts}, which sent RTP for ${said.length} of ${due} frames.`
    : `${names.speakerBts} sent ${said.length} RTP packets, and ${hop.count} reached ` +
        `${names.listenerBts} unchanged.`;
}

/** The flow on which the receiver of `previous` passes its frames on. */
function nextHop(frames: RtpFrame[], previous: RtpFrame[], visited: Set<string>): RtpFrame[] {
  const contents = new Set(previous.map(({ content }) => content));
  const flow = frames.find(
    (frame) =>
      frame.source === previous[0]?.destination &&
      !visited.has(frame.flow) &&
      contents.has(frame.content),
  )?.flow;
  if (flow !== undefined) visited.add(flow);
  return frames.filter((frame) => frame.flow === flow);
}
