import { decodeLapdm } from "./frame.ts";

/** The frames that wait for their turn on the air, which on an SDCCH comes every 235 ms. */
export class Outbox {
  #blocks: Buffer[] = [];

  get isEmpty(): boolean {
    return this.#blocks.length === 0;
  }

  add(block: Buffer): void {
    this.#blocks = [...this.#blocks.filter((waiting) => !supersedes(block, waiting)), block];
  }

  take(): Buffer | undefined {
    return this.#blocks.shift();
  }
}

/** No frame need wait twice, nor a bare acknowledgement before one that has it or ends the link. */
function supersedes(block: Buffer, waiting: Buffer): boolean {
  const [newer, older] = [decodeLapdm(block), decodeLapdm(waiting)];
  if (!newer || newer.sapi !== older?.sapi) return false;
  const isBare = older.control.type === "RR" && !older.poll;
  return (
    block.equals(waiting) || (isBare && ("nr" in newer.control || newer.control.type === "DISC"))
  );
}
