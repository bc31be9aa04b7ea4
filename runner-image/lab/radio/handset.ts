import type { HandsetTraits, Refusal } from "../../../core/virtual-link/handset.ts";
import type { PhoneRequest } from "../../../core/virtual-link/phone-service.ts";
import { OVER_LLC } from "../../../gsm/coding/layer3.ts";
import { composeOnAir } from "../../../gsm/compose/framings.ts";
import { type Draft, protocolOfName } from "../../../gsm/compose/messages.ts";
import { building } from "../../network/relay/drafts.ts";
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

  send(message: Draft | number[]): Promise<void> {
    const octets = octetsOf(message);
    const isLlc = !Array.isArray(message) && protocolOfName(message.name) === "llc";
    const isPacket = isLlc || OVER_LLC.includes((octets[0] ?? 0) & 0x0f);
    return this.#say(
      "send",
      message,
      isPacket ? { inserts: { octets, isLlc } } : { sends: octets },
    );
  }

  open(message: Draft | number[]): Promise<void> {
    return this.#say("open a connection with", message, { opens: octetsOf(message) });
  }

  async #say(
    verb: string,
    message: Draft | number[],
    request: PhoneRequest<"Handset">,
  ): Promise<void> {
    const { label } = this.#modem;
    const what = Array.isArray(message) ? Buffer.from(message).toString("hex") : message.name;
    const account = `${verb.replace(/^\w+/, "$&s")} ${what}`;
    // The rules know what a network owes to any message on a connection that is open.
    this.#scope.disturbances[request.sends ? "show" : "add"](`${label} ${account}`);
    await this.#change(account, request).catch((error: unknown) => {
      if (!(error instanceof MethodError) || error.kind !== "Failed") throw error;
      const why = error.message.replace(/^.*?: (Error: )?/, "");
      throw new Refused(`${label} cannot ${verb} ${what}: ${why}`);
    });
  }

  async #change(account: string, changes: PhoneRequest<"Handset">): Promise<void> {
    this.#scope.progress(`${this.#modem.label} ${account}`);
    await this.#modem.software.ask("Handset", changes);
  }
}

function octetsOf(message: Draft | number[]): number[] {
  return Array.isArray(message)
    ? message
    : [...building(message.name, () => composeOnAir(message, true))];
}
