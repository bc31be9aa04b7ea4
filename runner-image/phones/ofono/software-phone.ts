import { type Diverted, diverted } from "../../../core/virtual-link/handset.ts";
import {
  PHONE_INTERFACE,
  PHONE_METHODS,
  PHONE_SIGNALS,
  type PhoneMethod,
  type PhoneReply,
  type PhoneRequest,
  type SpeechState,
} from "../../../core/virtual-link/phone-service.ts";
import { LabError, labLimit } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Signal } from "./bus.ts";
import type { Ofono } from "./ofono.ts";

/** Not for want of a channel, nor for a barred class: those pass. */
const FAILED_UPDATE = /^location update on ARFCN (\d+) failed: (?!.*(?:no free channel|barred))/;

interface Owner {
  scope: TestScope;
  label: string;
  path(): Promise<string>;
}

/** What the virtual lab tells of a modem beyond ofono, if the modem is one of its phones. */
export class SoftwarePhone {
  readonly #ofono: Ofono;
  readonly #modem: Owner;
  readonly #troubles = new Map<string, { reason: string; at: number }>();

  /** The location updates that the network has failed, each with the ARFCN of its cell. */
  readonly failedUpdates: { arfcn: number; at: number }[] = [];
  /** Hears the messages that it hands to a relay. */
  onDiverted: ((message: Diverted) => void) | undefined;

  constructor(ofono: Ofono, modem: Owner) {
    this.#ofono = ofono;
    this.#modem = modem;
  }

  exists(): Promise<boolean> {
    return this.#ofono.hasSoftwarePhones();
  }

  async ask<M extends PhoneMethod>(method: M, request: PhoneRequest<M>): Promise<PhoneReply<M>> {
    const { label } = this.#modem;
    if (!(await this.exists())) throw new LabError(`${label} is not a software phone`);
    const reply = await this.#ofono.callPhone(
      await this.#modem.path(),
      method,
      JSON.stringify(request),
    );
    // The compiler cannot tell that the schema is the one of this method.
    return PHONE_METHODS[method].reply.parse(JSON.parse(reply)) as PhoneReply<M>;
  }

  /** What the phone was told for its call. A real modem does not tell. */
  async speechSettings(): Promise<Partial<Pick<SpeechState, "codec" | "cipher">>> {
    return ((await this.exists()) && (await this.ask("Speech", {}))) || {};
  }

  /** Throws if the virtual lab cannot offer that in the phone's present call. */
  async requireInCall(service: "speech" | "sms"): Promise<void> {
    const limit = (await this.exists()) && (await this.ask("Speech", {}))?.limits?.[service];
    if (limit) throw labLimit(`${limit} (${this.#modem.label})`);
  }

  /** The phone's latest reason for a failure of the service, after a time of `Date.now()`. */
  troubleSince(service: string, since: number): string | undefined {
    const trouble = this.#troubles.get(service);
    return trouble && trouble.at >= since ? trouble.reason : undefined;
  }

  receive({ interface: iface, member, body }: Signal): void {
    if (iface !== PHONE_INTERFACE) return;
    const [first = "", second = ""] = body.map(String);
    const { scope, label } = this.#modem;
    if (member === PHONE_SIGNALS.logged) this.#ofono.logForPhone(`${label}: ${first}`);
    if (member === PHONE_SIGNALS.limited) scope.end(labLimit(`${first} (${label})`));
    if (member === PHONE_SIGNALS.noted) scope.run.note(first);
    if (member === PHONE_SIGNALS.diverted) this.onDiverted?.(diverted.parse(JSON.parse(first)));
    if (member !== PHONE_SIGNALS.troubled) return;
    this.#troubles.set(first, { reason: second, at: Date.now() });
    const [, arfcn] = FAILED_UPDATE.exec(second) ?? [];
    if (arfcn) this.failedUpdates.push({ arfcn: Number(arfcn), at: Date.now() });
    // The BSC or a VTY command may have ordered it, and then no call of the test would tell.
    if (first === "handover") scope.run.note(`A handover of ${label} failed: ${second}.`);
  }
}
