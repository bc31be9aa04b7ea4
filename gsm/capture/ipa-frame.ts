// An IPA frame: 16 bits of length, the stream, then the payload.
export const IPA_HEADER_BYTES = 3;

export function ipaFrame(stream: number, payload: Buffer): Buffer {
  return Buffer.concat([Buffer.of(payload.length >> 8, payload.length, stream), payload]);
}

/** Of the first frame, or 0 while that is not whole. */
export function ipaFrameLength(input: Buffer): number {
  if (input.length < IPA_HEADER_BYTES) return 0;
  const length = IPA_HEADER_BYTES + input.readUInt16BE();
  return input.length < length ? 0 : length;
}
