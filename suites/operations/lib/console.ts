import type { Network } from "gsmlab";

export function channel(timeslot: number, subslot = 0): string {
  return `bts 0 trx 0 timeslot ${timeslot} sub-slot ${subslot}`;
}

/** Changes the first cell while it runs. */
export function configure({ bsc }: Network, ...lines: string[]): Promise<unknown> {
  return bsc.vty("configure terminal", "network", "bts 0", ...lines);
}
