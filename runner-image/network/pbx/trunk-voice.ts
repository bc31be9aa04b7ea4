import { randomInt } from "node:crypto";
import type { PhoneRequest, SpeechCounts } from "../../../core/virtual-link/phone-service.ts";
import {
  AMR_FORMATS,
  decodeSpeech,
  encodeSpeech,
  SPEECH_FORMATS,
  type SpeechFormat,
  USUAL_AMR_MODE,
} from "../../../core/virtual-link/speech/frames.ts";
import { Hearing } from "../../../core/virtual-link/speech/hearing.ts";
import type { RtpPacket } from "../../phones/speech/rtp.ts";
import type { Party } from "./party.ts";
import { FRAME_MS, SAMPLES_A_FRAME } from "./rtp-port.ts";

/** After a stall, more frames at once would make the rest of the call lag. */
const MOST_AT_ONCE = 3;

/** Talks and listens as a software phone does, for the length of one call. */
export class TrunkVoice {
  readonly #number: string;
  readonly #peer: Party;
  readonly #hearing = new Hearing();
  readonly #timer = setInterval(() => this.#talk(), FRAME_MS).unref();
  readonly #source = randomInt(2 ** 32);
  readonly #began = performance.now();
  #nextAt = this.#began;
  #sent = 0;
  #amrMode = USUAL_AMR_MODE;

  constructor(number: string, peer: Party) {
    this.#number = number;
    this.#peer = peer;
  }

  counts(range: PhoneRequest<"Speech">): SpeechCounts {
    return { sent: this.#sent, ...this.#hearing.counts(range) };
  }

  hear({ payload }: RtpPacket): void {
    // It follows the phone's mode (RFC 4867 §4.4.2).
    const mode = ((payload[1] ?? 0) >> 3) & 0xf;
    if (this.#peer.port?.codec === "amr" && AMR_FORMATS.has(mode)) this.#amrMode = mode;
    const format = this.#format;
    // A BTS sends an empty packet, or AMR's "no data", in place of a frame that it did not get.
    if (format && payload.length > 2) this.#hearing.add(decodeSpeech(format, payload));
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  get #format(): SpeechFormat | undefined {
    const codec = this.#peer.port?.codec;
    return codec === "amr" ? AMR_FORMATS.get(this.#amrMode) : codec && SPEECH_FORMATS[codec];
  }

  #talk(): void {
    const [now, format] = [performance.now(), this.#format];
    const due = Math.floor((now - this.#nextAt) / FRAME_MS) + 1;
    this.#nextAt += Math.max(0, due - MOST_AT_ONCE) * FRAME_MS;
    for (; format && this.#nextAt <= now; this.#nextAt += FRAME_MS) {
      const sequence = this.#sent++;
      const timestamp = Math.round((this.#nextAt - this.#began) / FRAME_MS) * SAMPLES_A_FRAME;
      const payload = encodeSpeech(format, { imsi: this.#number, number: sequence });
      this.#peer.peerSays({ type: 0, sequence, timestamp, source: this.#source, payload });
    }
  }
}
