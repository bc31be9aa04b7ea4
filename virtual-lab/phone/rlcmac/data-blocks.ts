// RLC data blocks of GPRS (TS 44.060 §10.2, §10.4).
import { BLOCK_BYTES } from "../../air/packet-timeslot.ts";
import { PADDING } from "../../../gsm/coding/bit-fields.ts";
import { MalformedMessage, octets, Reader } from "../../../gsm/coding/reader.ts";

export const SEQUENCE_NUMBERS = 128;
export const WINDOW = 64;
export const TLLI_BYTES = 4;
/** After the three octets of the header, by coding scheme. */
export const PAYLOAD_BYTES = [20, 30, 36, 50] as const;

const [MORE, NO_EXTENSION] = [0x02, 0x01];
/** The countdown jumps from here to 0, as with a BS_CV_MAX of 0 (§9.3.1). */
const COUNTDOWN_NOT_BEGUN = 15;

/** A part of an LLC frame. */
export interface Chunk {
  data: Buffer;
  endsFrame: boolean;
}

export interface DataBlock {
  tfi: number;
  bsn: number;
  isFinal: boolean;
  chunks: Chunk[];
}

/** Whoever fills a block leaves an octet for the length of each chunk that ends its frame. */
export function encodeUplinkData(
  { tfi, bsn, isFinal, chunks }: DataBlock,
  { coding, tlli }: { coding: number; tlli: number | undefined },
): Buffer {
  const identity = Buffer.alloc(tlli === undefined ? 0 : TLLI_BYTES);
  if (tlli !== undefined) identity.writeUInt32BE(tlli);
  const data = Buffer.concat(chunks.map((chunk) => chunk.data));
  const lengths = chunks.flatMap((chunk, index) =>
    chunk.endsFrame ? (chunk.data.length << 2) | (index < chunks.length - 1 ? MORE : 0) : [],
  );
  // A frame that is one octet short of its end says so with a length of 0 (§10.4.14).
  const size = 3 + (PAYLOAD_BYTES[coding] ?? 0);
  if (3 + lengths.length + identity.length + data.length < size && !chunks.at(-1)?.endsFrame) {
    lengths.push(0);
  }
  const block = Buffer.alloc(BLOCK_BYTES[coding] ?? 0).fill(PADDING, 0, size);
  octets(
    (isFinal ? 0 : COUNTDOWN_NOT_BEGUN) << 2,
    (tfi << 1) | (tlli === undefined ? 0 : 1),
    (bsn << 1) | (lengths.length === 0 ? NO_EXTENSION : 0),
    ...lengths.map((length, index) => length | (index === lengths.length - 1 ? NO_EXTENSION : 0)),
    identity,
    data,
  ).copy(block);
  return block;
}

export function tfiOfDownlinkData(block: Buffer): number {
  return ((block[1] ?? 0) >> 1) & 0x1f;
}

export function decodeDownlinkData(block: Buffer): DataBlock {
  const payload = PAYLOAD_BYTES[BLOCK_BYTES.findIndex((bytes) => bytes === block.length)];
  if (payload === undefined) throw new MalformedMessage("no coding scheme has this length");
  const body = new Reader(block.subarray(0, 3 + payload));
  const [, identity = 0, sequence = 0] = body.bytes(3);
  const isFinal = (identity & 1) === 1;
  const lengths: number[] = [];
  for (let last = sequence; !(last & NO_EXTENSION); lengths.push(last)) last = body.byte();
  const chunks = lengths
    .filter((length) => length >> 2 > 0)
    .map((length) => ({ data: body.bytes(length >> 2), endsFrame: true }));
  const last = lengths.at(-1) ?? 0;
  const data = body.rest();
  if (data.length > 0 && (last & MORE || last >> 2 === 0))
    chunks.push({ data, endsFrame: isFinal });
  return { tfi: tfiOfDownlinkData(block), bsn: sequence >> 1, isFinal, chunks };
}
