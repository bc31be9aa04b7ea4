import { Pulse } from "../../../core/waiting/pulse.ts";
import { describeCause } from "../../../gsm/capture/causes.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { type Content, type Elements, isOneOf } from "../../../gsm/capture/message.ts";
import type { MessageName } from "../../../gsm/capture/names.ts";
import { readSgs, type SgsName, writeSgs } from "../../../gsm/capture/sgs.ts";
import {
  digitIdentity,
  encodeLocationArea,
  IDENTITY,
  isTmsi,
} from "../../../gsm/coding/identities.ts";
import { decodeLayer3, nextTransaction } from "../../../gsm/coding/layer3.ts";
import { ignoringMalformed, lv, octets } from "../../../gsm/coding/reader.ts";
import { cpAck, cpData, rpAck, rpData } from "../../../gsm/coding/sms-relay.ts";
import { decodeTpdu, encodeSubmit } from "../../../gsm/coding/tpdu.ts";
import type { PagingAnswer, Plmn, Sms, WaitOptions } from "../../api/index.ts";
import { labLimit, Refused } from "../../host/errors.ts";
import { unlessItDied } from "../../host/process/death-notice.ts";
import { MessageSocket } from "../../host/process/message-socket.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import { SmsInbox } from "../../phones/sms-inbox.ts";
import { ShortMessages } from "../smpp/short-messages.ts";

export const SGS_ANSWER_MS = 40_000;
// TS 29.118 §9.4
const UPDATE_TYPE = { attach: 1, normal: 2 };
const CALL_SERVICE = 1;
const CAUSE = { imsiUnknown: 3, unreachable: 6, rejectedByUser: 13 };
/** The phone has asked for each. */
const DETACH = { eps: 2, combined: 2 };
const EMM_IDLE = 0;
const TRACKING_AREA = 1;

export interface MmePlace {
  /** The MSC's. */
  address: string;
  port?: number;
  plmn: Plmn;
  /** For a phone that is on no 2G cell. */
  lac: number;
}

/** Stands in for an MME on the SGs interface of one MSC, and for the LTE side of its phones. */
export class Mme {
  readonly #scope: TestScope;
  readonly #place: MmePlace;
  readonly #name: Buffer;
  readonly #inbox: SmsInbox;
  readonly #texts = new ShortMessages();
  /** By `IMSI …`. */
  readonly #phones = new Map<string, Modem>();
  readonly #received: (Content & { subscriber?: string | undefined })[] = [];
  readonly #changed = new Pulse();
  #socket: MessageSocket | undefined;
  #pagingAnswer: PagingAnswer = "accept";
  #isSilent = false;
  #transaction = 0;
  #messagesSent = 0;

  constructor(scope: TestScope, place: MmePlace) {
    const { mcc, mnc } = place.plmn;
    // TS 23.003 §19.4.2.4
    const name = `mmec01.mmegi0001.mme.epc.mnc${mnc.padStart(3, "0")}.mcc${mcc}.3gppnetwork.org`;
    this.#scope = scope;
    this.#place = place;
    this.#name = Buffer.concat(name.split(".").map((label) => lv(Buffer.from(label))));
    this.#inbox = new SmsInbox(scope, "a phone on LTE");
  }

  async connect(): Promise<void> {
    const { address: host, port = INTERFACES.SGs.port } = this.#place;
    await this.disconnect();
    this.#socket = await MessageSocket.open(this.#scope, "the MME", { host, port }, (bytes) => {
      ignoringMalformed(() => this.#receive(bytes));
      this.#changed.fire();
    });
    this.#socket.changed.subscribe(() => this.#changed.fire());
    this.#scope.run.note("The runner stood in for an MME, and for the LTE side of its phones.");
  }

  async disconnect(): Promise<void> {
    await this.#socket?.close();
  }

  async attach(modem: Modem): Promise<void> {
    const { mcc, mnc } = this.#place.plmn;
    const [imsi, subscriber] = await identityOf(modem);
    const { lac = this.#place.lac } = await modem.registration();
    const type = this.#phones.has(subscriber) ? UPDATE_TYPE.normal : UPDATE_TYPE.attach;
    this.#scope.progress(`${modem.label} attaches on LTE`);
    this.#send("SGsAP-LOCATION-UPDATE-REQUEST", {
      imsi,
      mmeName: this.#name,
      updateType: Buffer.of(type),
      area: encodeLocationArea({ plmn: mcc + mnc, lac }),
      // It has the same form.
      trackingArea: encodeLocationArea({ plmn: mcc + mnc, lac: TRACKING_AREA }),
    });
    const { name, elements } = await this.#next(
      subscriber,
      "SGsAP-LOCATION-UPDATE-ACCEPT",
      "SGsAP-LOCATION-UPDATE-REJECT",
    );
    if (name === "SGsAP-LOCATION-UPDATE-REJECT") {
      const cause = elements.rejectCause?.[0] ?? 0;
      throw new Refused(
        `The MSC rejected ${modem.label} over SGs: ${describeCause("mm", cause)}`,
        cause,
      );
    }
    this.#phones.set(subscriber, modem);
    if (!elements.newIdentity || !isTmsi(elements.newIdentity)) return;
    this.#send("SGsAP-TMSI-REALLOCATION-COMPLETE", { imsi });
    if (modem.planned.virtual)
      await modem.software.ask("Handset", { tmsi: [...elements.newIdentity] });
  }

  async detach(modem: Modem, { staysOn2g = false } = {}): Promise<void> {
    const [imsi, subscriber] = await identityOf(modem);
    const kind = staysOn2g ? "EPS" : "IMSI";
    const type = staysOn2g
      ? { epsDetachType: Buffer.of(DETACH.eps) }
      : { detachType: Buffer.of(DETACH.combined) };
    this.#phones.delete(subscriber);
    this.#send(`SGsAP-${kind}-DETACH-INDICATION`, { imsi, mmeName: this.#name, ...type });
    await this.#next(subscriber, `SGsAP-${kind}-DETACH-ACK`);
  }

  async reset(): Promise<void> {
    this.#phones.clear();
    this.#send("SGsAP-RESET-INDICATION", { mmeName: this.#name });
    await this.#next(undefined, "SGsAP-RESET-ACK");
  }

  async sendSms(sender: Modem, recipient: Modem | string, text?: string): Promise<Sms> {
    const [imsi, subscriber] = await identityOf(sender);
    const [from, to] = [
      sender.msisdn(),
      typeof recipient === "string" ? recipient : recipient.msisdn(),
    ];
    const sms = { from, to, text: text ?? `SMS ${this.#messagesSent + 1} of ${from} on LTE` };
    this.#scope.progress(`${sender.label} sends an SMS to ${to} on LTE`);
    for (const part of this.#texts.split(sms.text, to)) {
      const reference = ++this.#messagesSent % 0x100;
      this.#transaction = nextTransaction(this.#transaction);
      const layer3 = cpData(this.#transaction, rpData(reference, encodeSubmit(part, reference)));
      this.#send("SGsAP-UPLINK-UNITDATA", { imsi, layer3 });
      const { name, elements } = await this.#next(
        subscriber,
        "RP-ACK",
        "RP-ERROR",
        "CP-ERROR",
        "SGsAP-RELEASE-REQUEST",
      );
      if (name === "RP-ACK") continue;
      const cause = (elements.cause?.[0] ?? 0) & 0x7f;
      const kind = name === "RP-ERROR" ? "rp" : name === "CP-ERROR" ? "cp" : "sgs";
      throw new Refused(
        `The MSC refused ${sender.label}'s SMS with ${name}: ${describeCause(kind, cause)}`,
        cause,
      );
    }
    return sms;
  }

  waitForSms(sms: Sms, options: WaitOptions = {}): Promise<Sms> {
    const labels = (): string => Array.from(this.#phones.values(), ({ label }) => label).join(", ");
    return this.#inbox.waitFor(sms, options, () => `the MME has ${labels() || "no phone"}`);
  }

  answerPagingWith(answer: PagingAnswer): void {
    this.#pagingAnswer = answer;
  }

  fallSilent(on = true): void {
    this.#isSilent = on;
  }

  send(name: SgsName, elements: Readonly<Record<string, number[] | undefined>>): void {
    const given = Object.entries(elements).map(([key, value]) => [
      key,
      value && Buffer.from(value),
    ]);
    this.#send(name, Object.fromEntries(given));
  }

  #send(name: SgsName, elements: Elements): void {
    if (!this.#socket?.isOpen)
      throw new Refused(`The MME cannot send ${name}: it is not connected`);
    this.#socket.send(writeSgs(name, elements));
  }

  /** The first of these from now on. */
  #next(subscriber: string | undefined, ...names: MessageName[]): Promise<Content> {
    const start = this.#received.length;
    return this.#scope.until({
      what: `the MSC's ${names.join(" or ")}`,
      timeoutMs: SGS_ANSWER_MS,
      wakeOn: [this.#changed],
      check: () => {
        const own = this.#received.slice(start).filter((each) => each.subscriber === subscriber);
        const found = own.find((each) => isOneOf(each, ...names, "SGsAP-STATUS"));
        if (found?.name === "SGsAP-STATUS") {
          const cause = found.elements.cause?.[0] ?? 0;
          throw new Refused(
            `The MSC answered with SGsAP-STATUS: ${describeCause("sgs", cause)}`,
            cause,
          );
        }
        if (!found && !this.#socket?.isOpen)
          return unlessItDied(this.#scope, new Refused("The MME's link to the MSC has closed"));
        return found;
      },
    });
  }

  #receive(bytes: Buffer): void {
    const messages = readSgs(bytes, false);
    const [carrier] = messages;
    this.#received.push(...messages);
    if (!carrier || this.#isSilent || !this.#socket?.isOpen) return;
    const phone = this.#phones.get(carrier.key);
    if (carrier.name === "SGsAP-RESET-INDICATION")
      this.#send("SGsAP-RESET-ACK", { mmeName: this.#name });
    if (carrier.name === "SGsAP-PAGING-REQUEST") this.#answerPaging(carrier.elements, phone);
    for (const carried of messages.slice(1)) this.#serveSms(carried, carrier.elements.imsi, phone);
  }

  #serveSms({ name, bytes, elements }: Content, imsi: Buffer | undefined, phone?: Modem): void {
    const { transaction } = decodeLayer3(bytes);
    const reply = (layer3: Buffer): void => this.#send("SGsAP-UPLINK-UNITDATA", { imsi, layer3 });
    if (name === "CP-DATA") reply(cpAck(transaction));
    if (!isOneOf({ name }, "SMS Deliver", "SMS Status Report")) return;
    reply(cpData(transaction, rpAck(elements.reference?.[0] ?? 0)));
    const part = elements.tpdu && decodeTpdu(elements.tpdu, "deliver");
    if (!phone || !part) return;
    const text = this.#texts.join(phone.label, part);
    if (text !== undefined) this.#inbox.add({ from: part.address, to: phone.msisdn(), text });
  }

  /** §5.1.3, §5.12.2 */
  #answerPaging({ imsi, service }: Elements, phone: Modem | undefined): void {
    const [answer, isCall] = [this.#pagingAnswer, service?.[0] === CALL_SERVICE];
    if (!phone)
      return this.#send("SGsAP-PAGING-REJECT", { imsi, cause: octets(CAUSE.imsiUnknown) });
    if (answer === "unreachable")
      return this.#send("SGsAP-UE-UNREACHABLE", { imsi, cause: octets(CAUSE.unreachable) });
    if (answer === "reject" && isCall)
      return this.#send("SGsAP-PAGING-REJECT", { imsi, cause: octets(CAUSE.rejectedByUser) });
    this.#send("SGsAP-SERVICE-REQUEST", { imsi, service, emmMode: octets(EMM_IDLE) });
    if (isCall) this.#scope.check(fallBack(phone));
  }
}

async function fallBack(phone: Modem): Promise<void> {
  if (!phone.planned.virtual)
    throw labLimit(`the MME can send only a software phone to 2G, and not ${phone.label}`);
  await phone.software.ask("Handset", { isPaged: true });
}

async function identityOf(modem: Modem): Promise<[element: Buffer, subscriber: string]> {
  const imsi = await modem.imsi();
  return [digitIdentity(IDENTITY.imsi, imsi), `IMSI ${imsi}`];
}
