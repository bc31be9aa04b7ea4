// osmo-bts asks its PCU for each downlink block a few frames ahead, and drops one that comes late.
// On a node that stalls, that can be an assignment, and osmo-pcu then gives up the packet.

const DROPPED = /PDTCH: Prim \d+ is out of range/;
const GIVEN_UP = /DIR=DL .*(releasing due to .*timeout|N3105 exceeded)/;
/** The PCU waits 2 s for the answer to an assignment. */
const CONSEQUENCE_MS = 5000;

/** Reads the logs of a BTS and its PCU. Times are those of `performance.now()`. */
export class LateBlocks {
  #droppedAt = -Infinity;
  #lossAt = -Infinity;

  read(line: string, now = performance.now()): void {
    if (DROPPED.test(line)) this.#droppedAt = now;
    if (GIVEN_UP.test(line) && now - this.#droppedAt < CONSEQUENCE_MS) this.#lossAt = now;
  }

  haveCostPacketsSince(moment: number): boolean {
    return this.#lossAt >= moment;
  }
}
