import { Timeout } from "../../../core/waiting/deadline.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import { describeCause } from "../../../gsm/capture/causes.ts";
import type { GsupName } from "../../../gsm/capture/gsup.ts";
import { type Content, type Elements, isOneOf } from "../../../gsm/capture/message.ts";
import { decodeNumber, encodeDigits, encodeNumber } from "../../../gsm/coding/identities.ts";
import { octets } from "../../../gsm/coding/reader.ts";
import { decodeTpdu, encodeDeliver, type ShortMessage } from "../../../gsm/coding/tpdu.ts";
import type { Sms, WaitOptions } from "../../api/index.ts";
import { Refused } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import { bareNumber, SmsInbox } from "../../phones/sms-inbox.ts";
import { ShortMessages } from "../smpp/short-messages.ts";
import { GsupClient, type GsupPlace } from "./client.ts";

/** Longer than a paging and the timers of the relay layer. */
export const DELIVERY_MS = 60_000;
const SMS_CLASS = Buffer.of(2);
/** The first octet of an address says what it is. */
const ADDRESS = { imsi: 1, msisdn: 2, centre: 3 };
const INVALID_INFORMATION = 96;

export interface SmsCentrePlace extends GsupPlace {
  number: string;
  /** Those to whom it passes an SMS on. It may grow. */
  phones: readonly Modem[];
}

/** Stands in for an SMS centre, as a GSUP client of one HLR. */
export class SmsCentre {
  readonly number: string;
  readonly #scope: TestScope;
  readonly #place: SmsCentrePlace;
  readonly #client: GsupClient;
  readonly #inbox: SmsInbox;
  readonly #texts = new ShortMessages();
  /** By IMSI. The MSC picks its own reference for a delivery, so a phone has one at a time. */
  readonly #turns = new Map<string, Turns>();
  readonly #answers = new Map<string, Content>();
  /** What a phone could not take, until it says that it is ready. */
  #stored: { to: Modem; imsi: string; part: ShortMessage }[] = [];
  #refusal: number | undefined;
  #reference = 0;

  static async connect(scope: TestScope, place: SmsCentrePlace): Promise<SmsCentre> {
    const centre = new SmsCentre(scope, place);
    await centre.#client.connected();
    scope.run.note("The runner stood in for an SMS centre.");
    return centre;
  }

  constructor(scope: TestScope, place: SmsCentrePlace) {
    this.#scope = scope;
    this.#place = place;
    this.number = place.number;
    this.#inbox = new SmsInbox(scope, "the SMS centre");
    this.#client = new GsupClient(scope, place, (message) => this.#receive(message));
  }

  async sendSms(to: Modem, text: string, { from = this.number } = {}): Promise<Sms> {
    this.#scope.progress(`the SMS centre sends an SMS to ${to.label}`);
    const parts = this.#texts.split(text, from);
    for (const part of parts) await this.#deliver(to, part, part !== parts.at(-1));
    return { from, to: to.msisdn(), text };
  }

  waitForSms(sms: Sms, options: WaitOptions = {}): Promise<Sms> {
    return this.#inbox.waitFor(sms, options, () => "it takes what the MSC forwards over GSUP");
  }

  refuseWith(cause?: number): void {
    this.#refusal = cause;
  }

  #receive(message: Content): void {
    const { name, key: imsi } = message;
    if (name === "MO Forward SM Request") this.#take(message);
    if (isOneOf(message, "MT Forward SM Result", "MT Forward SM Error", "Routing Error"))
      this.#answers.set(imsi, message);
    // The HLR has answered it already.
    if (name !== "Ready for SM Request") return;
    const due = this.#stored.filter((each) => each.imsi === imsi);
    this.#stored = this.#stored.filter((each) => each.imsi !== imsi);
    for (const { to, part } of due) this.#scope.check(this.#forward(to, part));
  }

  #take({ key: imsi, elements: { reference, originator, tpdu, sourceName } }: Content): void {
    const part = tpdu && decodeTpdu(tpdu, "submit");
    const isWhole = part && originator?.[0] === ADDRESS.msisdn;
    const cause = isWhole ? this.#refusal : INVALID_INFORMATION;
    this.#send(`MO Forward SM ${cause === undefined ? "Result" : "Error"}`, imsi, {
      reference,
      rpCause: cause === undefined ? undefined : Buffer.of(cause),
      destinationName: sourceName,
    });
    if (!isWhole || cause !== undefined) return;
    const from = decodeNumber(originator.subarray(1));
    const text = this.#texts.join(from, part);
    if (text !== undefined) this.#inbox.add({ from, to: part.address, text });
    const to = this.#place.phones.find((phone) => phone.msisdn() === bareNumber(part.address));
    if (to) this.#scope.check(this.#forward(to, { ...part, address: from }));
  }

  async #forward(to: Modem, part: ShortMessage): Promise<void> {
    const imsi = await to.imsi();
    await this.#deliver(to, part, false).catch((error: unknown) => {
      if (!(error instanceof Refused || error instanceof Timeout)) throw error;
      this.#scope.log(`the SMS centre keeps an SMS: ${error.message}`);
      this.#stored.push({ to, imsi, part });
    });
  }

  async #deliver(to: Modem, part: ShortMessage, hasMore: boolean): Promise<void> {
    const imsi = await to.imsi();
    const turns = this.#turns.get(imsi) ?? new Turns();
    this.#turns.set(imsi, turns);
    const { name, elements } = await turns.take(() => {
      this.#answers.delete(imsi);
      this.#send("MT Forward SM Request", imsi, {
        reference: Buffer.of(this.#reference++),
        destination: octets(ADDRESS.imsi, encodeDigits(imsi)),
        originator: octets(ADDRESS.centre, encodeNumber(`+${this.number}`)),
        tpdu: encodeDeliver(part, new Date(), hasMore),
        moreMessages: hasMore ? Buffer.of(1) : undefined,
      });
      const what = `the MSC to report on an SMS to ${to.label}`;
      return this.#client.until({
        what,
        timeoutMs: DELIVERY_MS,
        check: () => this.#answers.get(imsi),
        seen: () => to.describe(),
      });
    });
    if (name === "MT Forward SM Result") return;
    const [[rpCause] = [], [cause] = []] = [elements.rpCause, elements.cause];
    const why = rpCause ? describeCause("rp", rpCause) : cause ? describeCause("gmm", cause) : name;
    throw new Refused(`The SMS to ${to.label} was not delivered: ${why}`, rpCause ?? cause);
  }

  #send(name: GsupName, imsi: string, elements: Elements): void {
    const sourceName = Buffer.from(`${this.#place.name}\0`);
    this.#client.send(name, imsi, { messageClass: SMS_CLASS, sourceName, ...elements });
  }
}
