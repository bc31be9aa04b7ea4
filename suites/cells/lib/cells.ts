import type { Bts, Network } from "gsmlab";

/** Changes a running cell, and has it broadcast that. */
export async function configure(network: Network, cell: Bts, ...lines: string[]): Promise<void> {
  const bts = `bts ${network.cells.findIndex(({ label }) => label === cell.label)}`;
  await network.bsc.vty("configure terminal", "network", bts, ...lines);
  await network.bsc.vty(`${bts} resend-system-information`);
}
