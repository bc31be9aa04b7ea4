import { Pulse } from "../../core/waiting/pulse.ts";
import type { Sms, WaitOptions } from "../api/index.ts";
import type { TestScope } from "../host/scope/test-scope.ts";

/** A number in the form in which two spellings of it compare equal. */
export function bareNumber(number: string): string {
  return number.replace(/^\+/, "");
}

/** Throws if something other than the network keeps a message from matching. */
export type Obstacle = (wanted: Sms, unclaimed: Sms[]) => Promise<void>;

/** The short messages that a modem or an ESME has received. */
export class SmsInbox {
  readonly messages: Sms[] = [];
  readonly #scope: TestScope;
  readonly #owner: string;
  readonly #obstacle: Obstacle | undefined;
  readonly #awaited = new Set<Sms>();
  readonly #received = new Pulse();

  constructor(scope: TestScope, owner: string, obstacle?: Obstacle) {
    this.#obstacle = obstacle;
    this.#scope = scope;
    this.#owner = owner;
  }

  add(sms: Sms): void {
    this.messages.push(sms);
    this.#scope.log(`${this.#owner} received ${JSON.stringify(sms)}`);
    this.#received.fire();
  }

  async has(sms: Sms): Promise<boolean> {
    if (this.messages.some((received) => isSameSms(sms, received))) return true;
    await this.#obstacle?.(sms, this.#unclaimed());
    return false;
  }

  /** Each message satisfies one wait. `explain` describes the owner when the time has run out. */
  waitFor(sms: Sms, options: WaitOptions, explain: () => string | Promise<string>): Promise<Sms> {
    const sender = sms.from ? ` from ${sms.from}` : "";
    return this.#scope.until({
      what: `${this.#owner} to receive ${JSON.stringify(sms.text)}${sender}`,
      ...options,
      wakeOn: [this.#received],
      check: async () => {
        const found = this.#unclaimed().find((other) => isSameSms(sms, other));
        if (found) this.#awaited.add(found);
        else await this.#obstacle?.(sms, this.#unclaimed());
        return found;
      },
      seen: async () => `it has received ${JSON.stringify(this.messages)}; ${await explain()}`,
    });
  }

  #unclaimed(): Sms[] {
    return this.messages.filter((sms) => !this.#awaited.has(sms));
  }
}

/** A number counts where both sides have it. */
export function isSameSms(wanted: Sms, received: Sms): boolean {
  const agree = (a: string | undefined, b: string | undefined): boolean =>
    a === undefined || b === undefined || bareNumber(a) === bareNumber(b);
  return (
    // In the default alphabet, ofono sends a no-break space as a plain one.
    [wanted.text, wanted.text.replaceAll("\u00a0", " ")].includes(received.text) &&
    agree(wanted.from, received.from) &&
    agree(wanted.to, received.to)
  );
}
