const UNIT_MS = { h: 3_600_000, m: 60_000, s: 1000 };

/** Of a time such as `90s` or `1h30m`. */
export function durationMs(text: string): number {
  return Object.entries(UNIT_MS)
    .flatMap(([unit, ms]) =>
      (text.match(new RegExp(`\\d+(?=${unit})`, "g")) ?? []).map((n) => +n * ms),
    )
    .reduce((sum, ms) => sum + ms, 0);
}

export function formatDuration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 60) return `${seconds}s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes}m${seconds % 60}s`
    : `${Math.floor(minutes / 60)}h${minutes % 60}m`;
}
