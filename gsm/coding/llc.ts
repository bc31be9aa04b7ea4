// LLC frames without ciphering (TS 44.064 §5, §6).
import { MalformedMessage, octets } from "./reader.ts";

export const SEQUENCE_NUMBERS = 512;
export const SAPI = { gmm: 1, data: 3 } as const;
export const COMMAND = { null: 0x0, xid: 0xb } as const;

const FCS_BYTES = 3;
/** §5.5, with its bits in the order in which they are sent. */
const POLYNOMIAL = 0xad85dd;
const ALL_ONES = 0xffffff;
/** In the address: a command of the SGSN, or a response of the phone. */
const COMMAND_RESPONSE = 0x40;
const [UI_FORMAT, U_FORMAT] = [0b110, 0b111];
const [ENCRYPTED, PROTECTED] = [0x02, 0x01];
const POLL_FINAL = 0x10;
/** N202: an unprotected frame's FCS covers only so much of its information. */
const COVERED_BYTES = 4;

export type LlcFrame = { sapi: number; information: Buffer } & (
  { format: "ui"; number: number } | { format: "u"; command: number; isResponse: boolean }
);

/** By default as the phone sends it. */
export function encodeFrame(frame: LlcFrame, isUplink = true): Buffer {
  const isResponse = frame.format === "u" && frame.isResponse;
  const address = frame.sapi | (isResponse === isUplink ? COMMAND_RESPONSE : 0);
  const header =
    frame.format === "ui"
      ? [address, (UI_FORMAT << 5) | (frame.number >> 6), (frame.number << 2) | PROTECTED]
      : [
          address,
          (U_FORMAT << 5) | (frame.command === COMMAND.null ? 0 : POLL_FINAL) | frame.command,
        ];
  const body = octets(Buffer.from(header), frame.information);
  return octets(body, checkSequence(body));
}

/** By default as the SGSN sends it. The dummy frames of a PCU count as malformed, as §6.4.2.2 intends. */
export function decodeFrame(bytes: Buffer, isUplink = false): LlcFrame {
  const body = bytes.subarray(0, Math.max(0, bytes.length - FCS_BYTES));
  const [address = 0xff, control = 0, more = 0] = body;
  const isUi = control >> 5 === UI_FORMAT;
  const covered = isUi && !(more & PROTECTED) ? body.subarray(0, 3 + COVERED_BYTES) : body;
  if (address & 0x80 || !checkSequence(covered).equals(bytes.subarray(body.length))) {
    throw new MalformedMessage("a damaged frame");
  }
  const sapi = address & 0x0f;
  if (isUi && !(more & ENCRYPTED)) {
    const number = ((control & 0x07) << 6) | (more >> 2);
    return { format: "ui", sapi, number, information: body.subarray(3) };
  }
  if (control >> 5 !== U_FORMAT) throw new MalformedMessage("an unsupported frame");
  const isResponse = Boolean(address & COMMAND_RESPONSE) === isUplink;
  return { format: "u", sapi, command: control & 0x0f, isResponse, information: body.subarray(2) };
}

function checkSequence(bytes: Buffer): Buffer {
  let remainder = ALL_ONES;
  for (const byte of bytes) {
    remainder ^= byte;
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder >> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
  }
  const sequence = Buffer.alloc(FCS_BYTES);
  sequence.writeUIntLE(remainder ^ ALL_ONES, 0, FCS_BYTES);
  return sequence;
}
