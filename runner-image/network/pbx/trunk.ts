import { Pulse } from "../../../core/waiting/pulse.ts";
import { describeCause } from "../../../gsm/capture/causes.ts";
import type { TrunkOptions, WaitOptions } from "../../api/index.ts";
import { Refused, UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { RtpPacket } from "../../phones/speech/rtp.ts";
import type { Leg } from "../../phones/speech/speech.ts";
import { CAUSE, join, leave, type Offer, type Party } from "./party.ts";
import { TrunkVoice } from "./trunk-voice.ts";

const RING_OUT_MS = 20_000;

/** A number outside the network, with one call at a time. */
export class Trunk implements Party {
  readonly number: string;
  peer: Party | undefined;
  readonly #scope: TestScope;
  readonly #reaction: NonNullable<TrunkOptions["whenCalled"]>;
  readonly #route: (caller: Party, offer: Offer) => void;
  readonly #changed = new Pulse();
  /** Its latest. */
  #call:
    | { number: string; tones: string; voice?: TrunkVoice; timer?: NodeJS.Timeout; cause?: number }
    | undefined;

  constructor(
    scope: TestScope,
    options: TrunkOptions,
    route: (caller: Party, offer: Offer) => void,
  ) {
    this.#scope = scope;
    this.number = options.number ?? scope.run.counters.nextMsisdn();
    this.#reaction = options.whenCalled ?? "answer";
    this.#route = route;
    scope.teardown.add(this.label, () => this.peerClears(CAUSE.normal));
  }

  get label(): string {
    return `the trunk ${this.number}`;
  }

  offer(caller: Party, { calling = "" }: Offer): void {
    if (this.peer ?? this.#reaction === "busy") return caller.peerClears(CAUSE.busy);
    join(caller, this);
    this.#call = { number: calling, tones: "" };
    caller.peerRings();
    if (this.#reaction === "ring-out") {
      this.#call.timer = setTimeout(() => this.hangUp(CAUSE.noAnswer), RING_OUT_MS).unref();
      return;
    }
    caller.peerAnswers();
    this.peerAnswers();
  }

  dial(to: Modem | string): void {
    if (this.peer) throw new UsageError(`${this.label} has a call already`);
    const called = typeof to === "string" ? to : to.msisdn();
    this.#scope.progress(`${this.label} dials ${called}`);
    this.#call = { number: called, tones: "" };
    this.#route(this, { called, calling: this.number });
  }

  hangUp(cause = CAUSE.normal): void {
    leave(this, cause);
    this.peerClears(cause);
  }

  remoteNumber(): string | undefined {
    return this.#call?.number;
  }

  tones(): string {
    return this.#call?.tones ?? "";
  }

  waitForHangUp(options: WaitOptions = {}): Promise<number> {
    const what = `the call of ${this.label} to end`;
    const check = (): number | undefined => this.#call?.cause;
    return this.#scope.until({
      what,
      ...options,
      wakeOn: [this.#changed],
      check,
      seen: () => this.#describe(),
    });
  }

  /** Waits for a call that is being set up, and fails at once if there is none. */
  async speechLeg(): Promise<Leg> {
    const { label, number } = this;
    const voice = await this.#scope.until({
      what: `the call of ${label} to be answered`,
      wakeOn: [this.#changed],
      check: () => {
        if (!this.peer) throw new Refused(this.#describe(), this.#call?.cause);
        return this.#call?.voice;
      },
    });
    const local = this.peer?.port?.local;
    return {
      voice: { label, id: number, counts: (range) => Promise.resolve(voice.counts(range)) },
      channel: local && { ...local, owner: "the PBX", allowsDtx: () => Promise.resolve(false) },
      lack: undefined,
    };
  }

  peerRings(): void {}

  peerAnswers(): void {
    if (this.#call && this.peer) this.#call.voice = new TrunkVoice(this.number, this.peer);
    this.#changed.fire();
  }

  peerClears(cause: number): void {
    if (!this.#call) return;
    this.#call.voice?.stop();
    clearTimeout(this.#call.timer);
    this.#call.cause ??= cause;
    this.#changed.fire();
  }

  peerPresses(key: string): void {
    if (this.#call) this.#call.tones += key;
  }

  peerSays(frame: RtpPacket): void {
    this.#call?.voice?.hear(frame);
  }

  #describe(): string {
    if (!this.#call) return `${this.label} has had no call`;
    const { number, cause } = this.#call;
    const state = cause === undefined ? "goes on" : `has ended: ${describeCause("cc", cause)}`;
    return `the call of ${this.label} with ${number} ${state}`;
  }
}
