// Where a series moves to a new level and stays there.

const MIN_BEFORE = 3;
/** One odd night is no step. */
const MIN_AFTER = 2;
/** The levels must differ by this many times the usual distance of a value from its level. */
const NOISE_FACTOR = 6;
const MIN_RELATIVE = 0.1;

export interface StepChange {
  /** Of the first value on the new level. */
  index: number;
  before: number;
  after: number;
}

/** The split into two levels that fits best, if they are clearly apart. Oldest value first. */
export function stepChange(values: readonly number[]): StepChange | undefined {
  let best: (StepChange & { distances: number[]; error: number }) | undefined;
  // A split at the very end may fit best, and then the last night is just an outlier so far.
  for (let index = MIN_BEFORE; index < values.length; index++) {
    const [before, after] = [median(values.slice(0, index)), median(values.slice(index))];
    const distances = values.map((value, at) => Math.abs(value - (at < index ? before : after)));
    const error = distances.reduce((sum, each) => sum + each, 0);
    if (!best || error < best.error) best = { index, before, after, distances, error };
  }
  if (!best || values.length - best.index < MIN_AFTER) return undefined;
  const { index, before, after } = best;
  const least = Math.max(NOISE_FACTOR * median(best.distances), MIN_RELATIVE * Math.abs(before));
  // Each of the first values of the new level is nearer to it than to the old one.
  const stays = values
    .slice(index, index + MIN_AFTER)
    .every((value) => Math.abs(value - after) < Math.abs(value - before) / 2);
  return Math.abs(after - before) > least && stays ? { index, before, after } : undefined;
}

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}
