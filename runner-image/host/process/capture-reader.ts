import { closeSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { FILE_HEADER, type Packet, readPackets } from "../../../gsm/capture/packets.ts";
import { CAPTURE_FILE } from "../../../core/results/run-result.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { backlogDone } from "../../../core/process/idleness.ts";

const CHUNK_BYTES = 2 ** 20;
/** A new one for each of a test's many looks would keep the garbage collector busy. */
const chunk = Buffer.allocUnsafe(CHUNK_BYTES);

/** Reads a test's capture while it is being written. */
export class CaptureReader {
  readonly #scope: TestScope;
  #offset = FILE_HEADER;

  constructor(scope: TestScope) {
    this.#scope = scope;
  }

  /** As `next`, with every packet that has been sent by now. On a busy host tcpdump lags. */
  async untilNow(): Promise<Iterable<Packet>> {
    const { pid } = this.#scope.capture;
    if (pid !== undefined) await backlogDone(pid);
    return this.next();
  }

  /** The packets that it has not given yet. */
  *next(): Generator<Packet> {
    const descriptor = openSync(join(this.#scope.folder, CAPTURE_FILE), "r");
    try {
      for (let whole = Infinity; whole > FILE_HEADER; this.#offset += whole - FILE_HEADER) {
        readSync(descriptor, chunk, 0, FILE_HEADER, 0);
        const bytes = readSync(
          descriptor,
          chunk,
          FILE_HEADER,
          CHUNK_BYTES - FILE_HEADER,
          this.#offset,
        );
        whole = yield* readPackets(Buffer.from(chunk.subarray(0, FILE_HEADER + bytes)));
      }
    } finally {
      closeSync(descriptor);
    }
  }
}
