// SCCP (ITU-T Q.713) in M3UA (RFC 4666) in SCTP.
const DATA_CHUNK = 0;
const DATA_CHUNK_HEADER = 16;
const M3UA = {
  header: 8,
  classAt: 2,
  lengthAt: 4,
  transfer: 1,
  protocolData: 0x0210,
  routingLabel: 12,
};
const PARAMETER_HEADER = 4;
const DATA_PARAMETER = 0x0f;

export const SCCP_TYPE = { request: 1, confirm: 2, refused: 3, released: 4, data: 6, unitdata: 9 };
/** Where the pointer to the optional part stands, or else the one to the data. */
const OPTIONAL_PART_AT = { [SCCP_TYPE.request]: 6, [SCCP_TYPE.confirm]: 8 };
const DATA_AT = { [SCCP_TYPE.data]: 5, [SCCP_TYPE.unitdata]: 4 };

/** An SCCP message, with the point codes of its two ends. */
export interface Transfer {
  origin: number;
  destination: number;
  sccp: Buffer;
}

export function* transfersIn(chunks: Buffer): Generator<Transfer> {
  for (const { tag, whole } of parameters(chunks)) {
    const transfer = tag >> 8 === DATA_CHUNK && transferIn(whole.subarray(DATA_CHUNK_HEADER));
    if (transfer) yield transfer;
  }
}

export function transferIn(m3ua: Buffer): Transfer | undefined {
  const data = protocolDataIn(m3ua)?.subarray(PARAMETER_HEADER);
  if (!data || data.length <= M3UA.routingLabel) return undefined;
  const sccp = Buffer.from(data.subarray(M3UA.routingLabel));
  return { origin: data.readUInt32BE(0), destination: data.readUInt32BE(4), sccp };
}

function protocolDataIn(m3ua: Buffer): Buffer | undefined {
  if (m3ua[M3UA.classAt] !== M3UA.transfer) return undefined;
  return [...parameters(m3ua.subarray(M3UA.header))].find(({ tag }) => tag === M3UA.protocolData)
    ?.whole;
}

/** That message of M3UA with another of SCCP in it. Osmocom puts that last. */
export function withSccp(m3ua: Buffer, { destination, sccp }: Omit<Transfer, "origin">): Buffer {
  const start = (protocolDataIn(m3ua)?.byteOffset ?? 0) - m3ua.byteOffset;
  const head = m3ua.subarray(0, start + PARAMETER_HEADER + M3UA.routingLabel);
  const whole = Buffer.concat([head, sccp, Buffer.alloc(-sccp.length & 3)]);
  whole.writeUInt32BE(whole.length, M3UA.lengthAt);
  whole.writeUInt16BE(head.length - start + sccp.length, start + 2);
  whole.writeUInt32BE(destination, start + PARAMETER_HEADER + 4);
  return whole;
}

/** As a capture has a message of SCTP. */
export function dataChunk(message: Buffer): Buffer {
  const header = Buffer.alloc(DATA_CHUNK_HEADER);
  header.writeUInt16BE(header.length + message.length, 2);
  return Buffer.concat([header, message]);
}

/** SCTP chunks and M3UA parameters have one shape: two bytes, a length, and padding to four. */
function* parameters(bytes: Buffer): Generator<{ tag: number; whole: Buffer }> {
  for (let at = 0; at + PARAMETER_HEADER <= bytes.length;) {
    const length = Math.max(bytes.readUInt16BE(at + 2), PARAMETER_HEADER);
    yield { tag: bytes.readUInt16BE(at), whole: bytes.subarray(at, at + length) };
    at += Math.ceil(length / 4) * 4;
  }
}

export function userData(sccp: Buffer): Buffer | undefined {
  const octet = (at: number): number => sccp[at] ?? 0;
  const [dataAt, optionalAt] = [DATA_AT[octet(0)], OPTIONAL_PART_AT[octet(0)]];
  if (dataAt) return lengthValue(sccp, dataAt + octet(dataAt));
  if (!optionalAt) return undefined;
  for (let at = optionalAt + octet(optionalAt); octet(at); at += 2 + octet(at + 1)) {
    if (octet(at) === DATA_PARAMETER) return lengthValue(sccp, at + 1);
  }
  return undefined;
}

/** The messages in the chunks of an SCTP packet. */
export function sctpMessagesIn(chunks: Buffer): Buffer[] {
  const data = [...parameters(chunks)].filter(({ tag }) => tag >> 8 === DATA_CHUNK);
  return data.map(({ whole }) => Buffer.from(whole.subarray(DATA_CHUNK_HEADER)));
}

/** The value that follows a length octet at `at`, or as much of it as there is. */
export function lengthValue(bytes: Buffer, at: number): Buffer {
  return bytes.subarray(at + 1, at + 1 + (bytes[at] ?? 0));
}
