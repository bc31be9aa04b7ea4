import type { Duplex } from "node:stream";

/** Joins two streams until either closes. */
export function splice(one: Duplex, other: Duplex): void {
  const close = (): void => [one, other].forEach((each) => each.destroy());
  for (const each of [one, other]) each.on("error", close).on("close", close);
  if (one.destroyed || other.destroyed) close();
  else one.pipe(other).pipe(one);
}
