// The blocks of a CBCH, put together into pages (TS 44.012 §3).
import { packSeptets } from "../../gsm/coding/septets.ts";

const PAGE_HEADER_BYTES = 6;
const BLOCKS = 4;
const LAST_BLOCK = 0x10;
/** What a cell leaves out after a page's last block. */
const BLANK_PAGE = Buffer.concat([Buffer.alloc(PAGE_HEADER_BYTES), packSeptets("\r".repeat(93))]);

/** By its link protocol discriminator. */
export function isBroadcastBlock([type = 0]: Buffer): boolean {
  return (type & 0x60) === 0x20;
}

export class BroadcastPages {
  #parts: Buffer[] = [];

  /** Gives a page once it is whole. A null message or a schedule gives none. */
  add(block: Buffer): Buffer | undefined {
    const [type = 0] = block;
    const sequence = type & 0x0f;
    if (sequence !== this.#parts.length) this.#parts = [];
    if (!isBroadcastBlock(block) || sequence !== this.#parts.length) return undefined;
    this.#parts.push(Buffer.from(block.subarray(1)));
    if (!(type & LAST_BLOCK) && this.#parts.length < BLOCKS) return undefined;
    const page = Buffer.from(BLANK_PAGE);
    Buffer.concat(this.#parts.splice(0)).copy(page);
    return page;
  }
}
