// An IPA frame: 16 bits of length, the stream, then the payload.
export const IPA_HEADER_BYTES = 3;
const CONTROL_STREAM = 0xfe;
const IDENTITY_RESPONSE = 0x05;
const CONTROL = { ping: 0x00, pong: 0x01, identityRequest: 0x04 };
const IDENTITY_TAG = { serial: 0x00, unitName: 0x01, unit: 0x08 };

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

export function controlFrame(type: keyof typeof CONTROL): Buffer {
  return ipaFrame(CONTROL_STREAM, Buffer.of(CONTROL[type]));
}

export function isControl(frame: Buffer, type: keyof typeof CONTROL): boolean {
  return streamOf(frame) === CONTROL_STREAM && frame[IPA_HEADER_BYTES] === CONTROL[type];
}

/** How a client that is no BTS says who it is. */
export function identityFrame(name: string): Buffer {
  const values = { serial: name, unitName: name, unit: "0/0/0" };
  const tags = (["serial", "unitName", "unit"] as const).map((tag) => {
    const value = Buffer.from(`${values[tag]}\0`);
    return Buffer.concat([Buffer.of(0, 1 + value.length, IDENTITY_TAG[tag]), value]);
  });
  return ipaFrame(CONTROL_STREAM, Buffer.concat([Buffer.of(IDENTITY_RESPONSE), ...tags]));
}

/** The names by which a client says who it is, as one text. Empty for any other frame. */
export function identityIn(frame: Buffer): string {
  const isIt = streamOf(frame) === CONTROL_STREAM && frame[IPA_HEADER_BYTES] === IDENTITY_RESPONSE;
  return isIt ? frame.toString("latin1", IPA_HEADER_BYTES) : "";
}
