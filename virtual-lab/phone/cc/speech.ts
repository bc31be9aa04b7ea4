import { cipher, type Codec } from "../../../core/lab/resources/values.ts";
import type { PhoneRequest, SpeechState } from "../../../core/virtual-link/phone-service.ts";
import { CHANNEL_MODE, speechKindOf } from "../../air/station.ts";
import type { RrConnection } from "../rr/connection.ts";
import { Hearing } from "../../../core/virtual-link/speech/hearing.ts";
import {
  AMR_FORMATS,
  decodeSpeech,
  encodeSpeech,
  SPEECH_FORMATS,
  type SpeechFormat,
  USUAL_AMR_MODE,
} from "../../../core/virtual-link/speech/frames.ts";

const VERSIONS = new Map<number, 1 | 2 | 3>([
  [CHANNEL_MODE.speech1, 1],
  [CHANNEL_MODE.speech2, 2],
  [CHANNEL_MODE.amr, 3],
]);

/** Talks and listens for the length of one call. */
export class Speech {
  #connection: RrConnection;
  readonly #imsi: string;
  readonly #hearing = new Hearing();
  /** Also the number of its next frame. */
  sent: number;

  constructor(connection: RrConnection, imsi: string, sent = 0) {
    this.sent = sent;
    this.#connection = connection;
    this.#imsi = imsi;
    this.follow(connection);
  }

  /** A call that is re-established goes on counting. */
  follow(connection: RrConnection): void {
    this.#connection.off("speech", this.#listen);
    this.#connection = connection;
    connection.talker = () => this.#talk();
    connection.on("speech", this.#listen);
  }

  state(range: PhoneRequest<"Speech">): SpeechState {
    return {
      codec: this.#codec,
      cipher: cipher.parse(`a5_${this.#connection.channel.settings.cipher?.algorithm ?? 0}`),
      sent: this.sent,
      ...this.#hearing.counts(range),
      limits: { speech: this.#limit, sms: this.#connection.channel.smsLimit },
    };
  }

  /** Returns a line for the log. */
  stop(): string {
    this.#connection.talker = undefined;
    this.#connection.off("speech", this.#listen);
    const { heard, damaged, misordered, repeated } = this.#hearing;
    const speakers = Object.entries(heard).map(([imsi, frames]) => `${frames} from ${imsi}`);
    const flaws = Object.entries({ damaged, misordered, repeated })
      .filter(([, frames]) => frames > 0)
      .map(([flaw, frames]) => `${flaw} ${frames}, `);
    const hearing = `${flaws.join("")}heard ${speakers.join(", ") || "none"}`;
    return `speech frames: sent ${this.sent}, ${hearing}`;
  }

  get #limit(): string | undefined {
    const isMute = this.#connection.mode === CHANNEL_MODE.amr && !this.#format;
    return isMute ? "a software phone is silent with AMR below 5.9 kbit/s" : undefined;
  }

  get #codec(): Codec | undefined {
    const { mode, channel } = this.#connection;
    const version = channel.isTraffic ? VERSIONS.get(mode) : undefined;
    return version && `${channel.description.kind === "tchH" ? "hr" : "fr"}${version}`;
  }

  /** AMR keeps to one mode of the active set, which both ends of a call choose alike. */
  get #format(): SpeechFormat | undefined {
    const { settings, description } = this.#connection.channel;
    const kind = speechKindOf(settings.mode, description);
    if (kind !== "amr") return kind && SPEECH_FORMATS[kind];
    const { amrModes } = settings;
    const isUsual = amrModes.length === 0 || amrModes.includes(USUAL_AMR_MODE);
    return AMR_FORMATS.get(isUsual ? USUAL_AMR_MODE : Math.max(...amrModes));
  }

  #talk(): Buffer | undefined {
    const format = this.#format;
    return format && encodeSpeech(format, { imsi: this.#imsi, number: this.sent++ });
  }

  readonly #listen = (frame: Buffer): void => {
    if (this.#format) this.#hearing.add(decodeSpeech(this.#format, frame));
  };
}
