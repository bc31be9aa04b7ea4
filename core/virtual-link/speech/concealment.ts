// What a base station makes of full-rate frames that it did not get (TS 46.011 §6). It repeats the
// last good one, ever softer, and then sends silence.

const SUBFRAMES = 4;
const SUBFRAME_BYTES = 7;
/** These two octets of the first subframe hold its grid position and its amplitude. */
const FIRST_AT = 6;
const AMPLITUDE = { shift: 7, mask: 0x3f };
const GRID_AND_AMPLITUDE = 0x7f80;
const SOFTENING = 4;

/** Table 1. */
export const SILENCE = Buffer.from(`daa7aaa51a${"502038e46db91b".repeat(SUBFRAMES)}`, "hex");

/** The frame with each grid position and amplitude that its first subframe may have had. */
export function withFirstAmplitudes(frame: Buffer): Buffer[] {
  const rest = frame.readUInt16BE(FIRST_AT) & ~GRID_AND_AMPLITUDE;
  return Array.from({ length: 256 }, (_, value) => {
    const candidate = Buffer.from(frame);
    candidate.writeUInt16BE(rest | (value << AMPLITUDE.shift), FIRST_AT);
    return candidate;
  });
}

/** Every amplitude is lower by the same number of steps, and only the grids differ besides. */
export function isSoftened(original: Buffer, frame: Buffer): boolean {
  const [before, after] = [split(original), split(frame)];
  if (!before.rest.equals(after.rest)) return false;
  return Array.from({ length: 16 }, (_, steps) => SOFTENING * (steps + 1)).some((lowered) =>
    before.amplitudes.every(
      (amplitude, n) => after.amplitudes[n] === Math.max(0, amplitude - lowered),
    ),
  );
}

function split(frame: Buffer): { amplitudes: number[]; rest: Buffer } {
  const rest = Buffer.from(frame);
  const amplitudes = Array.from({ length: SUBFRAMES }, (_, subframe) => {
    const at = FIRST_AT + subframe * SUBFRAME_BYTES;
    rest.writeUInt16BE(frame.readUInt16BE(at) & ~GRID_AND_AMPLITUDE, at);
    return (frame.readUInt16BE(at) >> AMPLITUDE.shift) & AMPLITUDE.mask;
  });
  return { amplitudes, rest };
}
