import type { HandsetTraits, Refusal } from "../../../core/virtual-link/handset.ts";
import type { PhoneRequest } from "../../../core/virtual-link/phone-service.ts";
import { labLimit, Refused } from "../../host/errors.ts";
import { MethodError } from "../../phones/ofono/bus.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

/** One software phone's traits and failings. The virtual lab forgets them when the test ends. */
export class Handset {
  readonly #scope: TestScope;
  readonly #modem: Modem;

  constructor(scope: TestScope, modem: Modem) {
    if (!modem.planned.virtual) {
      throw labLimit(
        `${modem.label} is no software phone: ask for a modem with type: virtual in suite.conf`,
      );
    }
    this.#scope = scope;
    this.#modem = modem;
  }

  equip(traits: HandsetTraits): Promise<void> {
    this.#modem.hasUsim ||= traits.usimSequence !== undefined;
    return this.#change(`has ${JSON.stringify(traits)}`, { traits });
  }

  refuse(...refuses: Refusal[]): Promise<void> {
    return this.#change(`refuses ${refuses.join(", ") || "nothing"}`, { refuses });
  }

  fallSilentAt(silentAt: string): Promise<void> {
    return this.#change(`will fall silent at ${silentAt}`, { silentAt });
  }

  loseChannel(): Promise<void> {
    return this.#change("loses its channel", { losesChannel: true });
  }

  async send(sends: number[]): Promise<void> {
    const octets = Buffer.from(sends).toString("hex");
    await this.#change(`sends ${octets}`, { sends }).catch((error: unknown) => {
      if (!(error instanceof MethodError) || error.kind !== "Failed") throw error;
      const why = error.message.replace(/^.*?: (Error: )?/, "");
      throw new Refused(`${this.#modem.label} cannot send ${octets}: ${why}`);
    });
  }

  async #change(account: string, changes: PhoneRequest<"Handset">): Promise<void> {
    this.#scope.progress(`${this.#modem.label} ${account}`);
    await this.#modem.software.ask("Handset", changes);
  }
}
