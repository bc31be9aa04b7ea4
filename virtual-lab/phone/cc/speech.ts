import type { Codec } from "../../../core/resources/values.ts";
import type { PhoneRequest, SpeechState } from "../../../core/virtual-link/phone-service.ts";
import type { RrConnection } from "../rr/connection.ts";
import { CHANNEL_MODE } from "../rr/messages.ts";
import { Hearing } from "./hearing.ts";
import { decodeSpeech, encodeSpeech, SPEECH_FORMATS, type SpeechFormat } from "./speech-frames.ts";

const FRAME_MS = 20;
const VERSIONS = new Map<number, 1 | 2 | 3>([
  [CHANNEL_MODE.speech1, 1],
  [CHANNEL_MODE.speech2, 2],
  [CHANNEL_MODE.amr, 3],
]);
const FORMATS: Partial<Record<Codec, SpeechFormat>> = {
  fr1: SPEECH_FORMATS.fr,
  fr2: SPEECH_FORMATS.efr,
  fr3: SPEECH_FORMATS.amr,
  hr1: SPEECH_FORMATS.hr,
  hr3: SPEECH_FORMATS.amr,
};

/** Talks and listens for the length of one call. */
export class Speech {
  readonly #connection: RrConnection;
  readonly #imsi: string;
  readonly #hearing = new Hearing();
  readonly #timer = setInterval(() => this.#talk(), FRAME_MS);
  #sent = 0;

  constructor(connection: RrConnection, imsi: string) {
    this.#connection = connection;
    this.#imsi = imsi;
    connection.on("speech", this.#listen);
  }

  state({ imsi = "", first = 0, end = 0 }: PhoneRequest<"Speech">): SpeechState {
    const { heard, damaged, misordered, repeated } = this.#hearing;
    return {
      codec: this.#codec,
      cipher: this.#connection.cipher,
      sent: this.#sent,
      heard,
      heardInRange: this.#hearing.count(imsi, first, end),
      damaged,
      misordered,
      repeated,
    };
  }

  /** Returns a line for the log. */
  stop(): string {
    clearInterval(this.#timer);
    this.#connection.off("speech", this.#listen);
    const { heard, damaged, misordered, repeated } = this.#hearing;
    const speakers = Object.entries(heard).map(([imsi, frames]) => `${frames} from ${imsi}`);
    const flaws = Object.entries({ damaged, misordered, repeated })
      .filter(([, frames]) => frames > 0)
      .map(([flaw, frames]) => `${flaw} ${frames}, `);
    const hearing = `${flaws.join("")}heard ${speakers.join(", ") || "none"}`;
    return `speech frames: sent ${this.#sent}, ${hearing}`;
  }

  get #codec(): Codec | undefined {
    const { mode, channel } = this.#connection;
    const version = channel.isTraffic ? VERSIONS.get(mode) : undefined;
    return version && `${channel.description.kind === "tchH" ? "hr" : "fr"}${version}`;
  }

  get #format(): SpeechFormat | undefined {
    return this.#codec && FORMATS[this.#codec];
  }

  #talk(): void {
    if (!this.#format) return;
    const frame = encodeSpeech(this.#format, { imsi: this.#imsi, number: this.#sent++ });
    this.#connection.channel.sendSpeech(frame);
  }

  readonly #listen = (frame: Buffer): void => {
    if (this.#format) this.#hearing.add(decodeSpeech(this.#format, frame));
  };
}
