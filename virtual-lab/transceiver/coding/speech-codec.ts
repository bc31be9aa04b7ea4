import type { Bits } from "./bits.ts";

export interface SpeechFrameOptions {
  /** AMR only: this frame's in-band bits name its own mode, not the one wanted from the peer. */
  indicatesMode: boolean;
  /** Gives it wrong parity bits, so that the receiver takes it for lost. */
  spoilt?: boolean;
}

/** The channel coding of one kind of speech, between RTP payloads and coded bits. */
export interface SpeechCodec {
  /** Gives `undefined` if the payload is not of this codec. */
  encode(payload: Buffer, options: SpeechFrameOptions): Bits | undefined;
  /** Gives `undefined` for a bad frame. */
  decode(coded: Bits, options: SpeechFrameOptions): Buffer | undefined;
}

export function spoiltIf({ spoilt }: SpeechFrameOptions, parity: Bits): Bits {
  return spoilt ? parity.map((bit) => bit ^ 1) : parity;
}
