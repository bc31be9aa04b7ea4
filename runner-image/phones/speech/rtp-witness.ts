import { countArrivals, isFrom, isTo, type RtpEnd, type RtpFrame } from "./rtp.ts";
import type { Tally, Witness } from "./witness.ts";

const FRAMES_A_SECOND = 50;

export interface RtpPath {
  from: RtpEnd;
  to: RtpEnd;
  /** All RTP that has been captured since the test began to listen. */
  frames(): RtpFrame[];
}

/**
 * Compares what the speaker's BTS sends with what the listener's BTS gets. With uplink DTX, a modem
 * that hears silence sends hardly any frames (TS 46.031 §5.1.2).
 */
export function watchRtp(path: RtpPath, allowsDtx: boolean): Witness {
  const now = (): number => Date.now() / 1000;
  const read = (): { said: RtpFrame[]; arrived: RtpFrame[] } => {
    const frames = path.frames();
    return {
      said: frames.filter((frame) => isFrom(frame, path.from)),
      arrived: frames.filter((frame) => isTo(frame, path.to)),
    };
  };
  let began = now();
  const tally = (ended: number): Tally => {
    const { said, arrived } = read();
    const counted = said.filter(({ time }) => time >= began && time < ended);
    const recent = arrived.filter(({ time }) => time >= began);
    const known = new Set(said.map(({ content }) => content));
    // Otherwise it sends all the time, so what its BTS did not pass on was lost on the air.
    const due = allowsDtx ? 0 : Math.floor((ended - began) * FRAMES_A_SECOND);
    const sent = Math.max(counted.length, due);
    const heard = countArrivals(counted, recent);
    const damaged = recent.filter(({ content }) => !known.has(content)).length;
    const lost = Math.max(0, sent - heard - damaged);
    return { sent, heard, lost, damaged, misordered: 0, repeated: 0, strangers: [] };
  };
  return {
    hasHeard() {
      const { said, arrived } = read();
      return Promise.resolve(countArrivals(said, arrived) > 0);
    },
    begin: () => Promise.resolve(void (began = now())),
    end() {
      const ended = now();
      return Promise.resolve(() => Promise.resolve(tally(ended)));
    },
  };
}
