import { createReadStream } from "node:fs";
import { FILE_HEADER, type Packet, readPackets } from "./packets.ts";

const CHUNK_BYTES = 64 * 1024;
/** No record is longer, so the file is damaged there. */
const MOST_PENDING_BYTES = 1024 * 1024;

/**
 * A capture of any size, piece by piece. A packet holds on to its whole piece, so copy what is to
 * be kept.
 */
export async function* piecesOf(
  path: string,
): AsyncGenerator<{ header: Buffer; packets: Packet[] }> {
  let pending = Buffer.alloc(0);
  for await (const chunk of createReadStream(path, { highWaterMark: CHUNK_BYTES })) {
    const file = Buffer.concat([pending, chunk]);
    const packets: Packet[] = [];
    const reader = readPackets(file);
    let next = reader.next();
    for (; !next.done; next = reader.next()) packets.push(next.value);
    const header = file.subarray(0, FILE_HEADER);
    yield { header, packets };
    pending = Buffer.concat([header, file.subarray(next.value)]);
    if (pending.length > MOST_PENDING_BYTES) return;
  }
}
