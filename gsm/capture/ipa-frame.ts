// An IPA frame: 16 bits of length, the stream, then the payload.
export const IPA_HEADER_BYTES = 3;
const CONTROL_STREAM = 0xfe;
const IDENTITY_RESPONSE = 0x05;

export function ipaFrame(stream: number, payload: Buffer): Buffer {
  return Buffer.concat([Buffer.of(payload.length >> 8, payload.length, stream), payload]);
}

/** Of the first frame, or 0 while that is not whole. */
export function ipaFrameLength(input: Buffer): number {
  if (input.length < IPA_HEADER_BYTES) return 0;
  const length = IPA_HEADER_BYTES + input.readUInt16BE();
  return input.length < length ? 0 : length;
}

export function streamOf(frame: Buffer): number {
  return frame.readUInt8(IPA_HEADER_BYTES - 1);
}

/** The names by which a client says who it is, as one text. Empty for any other frame. */
export function identityIn(frame: Buffer): string {
  const isIt = streamOf(frame) === CONTROL_STREAM && frame[IPA_HEADER_BYTES] === IDENTITY_RESPONSE;
  return isIt ? frame.toString("latin1", IPA_HEADER_BYTES) : "";
}
