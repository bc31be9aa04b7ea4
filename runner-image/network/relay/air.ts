// A software phone hands the messages that an order names to the relay, in both directions.
import type { Diverted } from "../../../core/virtual-link/handset.ts";
import { readLlc } from "../../../gsm/capture/gb.ts";
import { readLayer3 } from "../../../gsm/capture/layer3.ts";
import { between, type Message } from "../../../gsm/capture/message.ts";
import type { MessageName } from "../../../gsm/capture/names.ts";
import { composeOnAir, FRAMINGS } from "../../../gsm/compose/framings.ts";
import { type Draft, protocolOfName } from "../../../gsm/compose/messages.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Links, Passing } from "./links.ts";

const ENDS = [
  { role: "Phone", id: "" },
  { role: "BTS", id: "" },
] as const;

export class AirLink {
  readonly history: Passing[] = [];
  readonly #scope: TestScope;
  readonly #modem: Modem;
  readonly #names = new Set<MessageName>();

  constructor(scope: TestScope, modem: Modem, subscriber: string, links: Links) {
    this.#scope = scope;
    this.#modem = modem;
    modem.software.onDiverted = (diverted) => {
      const passing = this.#passingOf(diverted, subscriber, links.nextNumber());
      if (!passing) return;
      this.history.push(passing);
      links.offer(passing);
    };
  }

  async divert(name: MessageName): Promise<void> {
    await this.#modem.software.ask("Handset", { diverts: [...this.#names.add(name)] });
  }

  /** Without an earlier message, it begins a transaction. */
  async send(draft: Draft, isUplink: boolean, like?: Passing): Promise<void> {
    const { history } = this;
    const frame =
      (like && FRAMINGS.Air?.build(draft, { like, isUplink, history })) ??
      composeOnAir(draft, isUplink);
    const message = { octets: [...frame], isLlc: protocolOfName(draft.name) === "llc" };
    await this.#modem.software.ask("Handset", isUplink ? { inserts: message } : { hears: message });
  }

  #passingOf(
    { id, octets, isUplink, isLlc }: Diverted,
    subscriber: string,
    number: number,
  ): Passing | undefined {
    const [frame, at] = [Buffer.from(octets), Date.now() / 1000];
    const link = { name: `the air of ${subscriber}`, client: "", server: "", heardAt: at };
    const way = between({ at, interface: "Air", link, isUplink }, ...ENDS);
    const [first, ...others] = (isLlc ? readLlc : readLayer3)(frame, isUplink).map(
      (content): Message => ({ ...way, ...content, subscriber }),
    );
    const passing: Passing | undefined = first && {
      frame,
      number,
      messages: [first, ...others],
      deliver: (each) =>
        this.#beside(this.#modem.software.ask("Handset", { delivers: { id, octets: [...each] } })),
      insert: (draft, upwards) => this.#beside(this.send(draft, upwards, passing)),
    };
    return passing;
  }

  #beside(work: Promise<unknown>): void {
    this.#scope.check(work.then(() => undefined));
  }
}
