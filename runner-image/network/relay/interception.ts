import { type Listed, listed } from "../../../gsm/capture/listing.ts";
import type { Message, Role } from "../../../gsm/capture/message.ts";
import type { InterfaceName, MessageName } from "../../../gsm/capture/names.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import type { WaitOptions } from "../../api/index.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Passing } from "./links.ts";

/** Longer than the timers that guard a step of the signalling. */
export const MESSAGE_MS = 45_000;

export interface Wanted {
  /** Without one, the order is to cut the link. */
  name?: MessageName;
  link: InterfaceName;
  from?: Role | undefined;
  /** Such as `IMSI 901700000000001`. */
  subscriber?: string | undefined;
  skip?: number | undefined;
  times?: number | undefined;
}

/** `hold` keeps the message. It says whether the message has been seen to. */
export type Deed = (passing: Passing, message: Message, hold: () => void) => boolean;

export function isOfSubscriber(message: Message, wanted: string | undefined): boolean {
  return !wanted || (message.subscriber ?? message.link.subscriber) === wanted;
}

/** One order to a relay. */
export class Interception {
  readonly wanted: Wanted;
  isReleased = false;
  readonly #scope: TestScope;
  readonly #deed: Deed | undefined;
  readonly #taken: Message[] = [];
  readonly #held: Passing[] = [];
  readonly #took = new Pulse();
  #seen = 0;
  #awaited = 0;

  constructor(scope: TestScope, wanted: Wanted, deed?: Deed) {
    this.#scope = scope;
    this.wanted = wanted;
    this.#deed = deed;
  }

  takes(passing: Passing): boolean {
    const { name, link, from, subscriber, skip = 0, times = Infinity } = this.wanted;
    const message = passing.messages.find((each) => each.name === name && each.interface === link);
    if (!message || this.isReleased || this.#taken.length >= times) return false;
    if (message.from.role !== (from ?? message.from.role) || !isOfSubscriber(message, subscriber))
      return false;
    if (this.#seen++ < skip) return false;
    this.#taken.push(message);
    this.#took.fire();
    return this.#deed?.(passing, message, () => this.#held.push(passing)) ?? false;
  }

  async wait({ timeoutMs = MESSAGE_MS }: WaitOptions = {}): Promise<Listed> {
    const { name, link } = this.wanted;
    return this.#scope.until({
      what: `the relay to take ${name ?? "a message"} on ${link}`,
      timeoutMs,
      wakeOn: [this.#took],
      check: () => {
        const message = this.#taken[this.#awaited];
        return message && name && (this.#awaited++, listed(message, name));
      },
      seen: () => `${this.#seen} had come`,
    });
  }

  count(): number {
    return this.#taken.length;
  }

  release(): void {
    if (!this.wanted.name && !this.isReleased)
      this.#scope.disturbances.add(`The relay mends ${this.wanted.link}`);
    this.isReleased = true;
    this.passOn();
  }

  passOn(): void {
    for (const passing of this.#held.splice(0)) {
      this.#scope.disturbances.add(`The relay passes on ${this.wanted.name}`);
      passing.deliver(passing.frame);
    }
  }
}
