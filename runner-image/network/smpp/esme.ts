import { once } from "node:events";
import type { Pdu, Session } from "smpp";
import { withDeadline } from "../../../core/waiting/deadline.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import type { BindRole, Sms, SubmitOptions, WaitOptions } from "../../api/index.ts";
import { asError, Refused, UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { SmsInbox } from "../../phones/sms-inbox.ts";
import { encodeRecipient, encodeSender } from "./address.ts";
import { encodeText, TextAssembly } from "./text.ts";

export const SMPP_PORT = INTERFACES.SMPP.port;
/** In transaction mode, the response comes only after paging and delivery. */
export const RESPONSE_MS = 60_000;
// Fields of SMPP 3.4, §5.2.
const INTERFACE_VERSION = 0x34;
const MESSAGING_MODE = { transaction: 0x02, "store-and-forward": 0x03 } as const;
const RECEIPT_OR_ACKNOWLEDGEMENT = 0x3c;
const STATUS_AT = 8;
const HAS_HEADER = 0x40;

type Command = `bind_${BindRole}` | "enquire_link" | "submit_sm" | "unbind";

/** An SMPP client that lives in the runner. */
export class Esme {
  readonly msisdn: string;
  /** Hears each SMS that it is delivered. */
  onSms: ((sms: Sms) => void) | undefined;
  readonly #scope: TestScope;
  readonly #receipts = new Set<number>();
  readonly #alerts: Pdu[] = [];
  readonly #inbox: SmsInbox;
  readonly #received = new Pulse();
  #systemId: string;
  #password = "gsmlab";
  #smsc: { address: string; port?: number } | undefined;
  #session: Session | undefined;
  #lastReference = 0;
  #answer = 0;

  constructor(scope: TestScope, msisdn: string) {
    this.#scope = scope;
    this.msisdn = msisdn;
    this.#inbox = new SmsInbox(scope, `the ESME ${msisdn}`);
    this.#systemId = `esme-${msisdn.slice(-10)}`;
    scope.teardown.add("an ESME", () => this.#close());
  }

  credentials(): { systemId: string; password: string } {
    return { systemId: this.#systemId, password: this.#password };
  }

  setSystemId(systemId: string): void {
    this.#systemId = systemId;
  }

  setPassword(password: string): void {
    this.#password = password;
  }

  setSmsc(smsc: { address: string; port?: number }): void {
    this.#smsc = smsc;
  }

  async connect(role: BindRole = "transceiver"): Promise<void> {
    if (!this.#smsc) throw new UsageError("The ESME has no SMSC: use addEsme or setSmsc");
    await this.disconnect();
    const { default: smpp } = await import("smpp");
    // The library would decode each part of a text by itself, and split its characters.
    delete smpp.commands.deliver_sm.params.short_message.filter;
    const texts = new TextAssembly((septets) => smpp.encodings.ASCII.decode(septets));
    const session = smpp.connect({ host: this.#smsc.address, port: this.#smsc.port ?? SMPP_PORT });
    this.#session = session;
    this.#scope.tapSocket?.(session.socket);
    session.on("error", (error) => this.#scope.log(`ESME: ${asError(error).message}`));
    session.on("enquire_link", (pdu: Pdu) => session.send(pdu.response()));
    session.on("deliver_sm", (pdu: Pdu) => this.#receive(session, pdu, texts));
    session.on("alert_notification", (pdu: Pdu) => {
      this.#alerts.push(pdu);
      this.#received.fire();
    });
    try {
      await once(session, "connect", { signal: this.#scope.signal });
      await this.#request(`bind_${role}`, {
        system_id: this.#systemId,
        password: this.#password,
        interface_version: INTERFACE_VERSION,
      });
    } catch (error) {
      this.#close();
      throw error;
    }
  }

  async disconnect(): Promise<void> {
    if (this.#session?.socket.writable) await this.#request("unbind", {});
    this.#close();
  }

  enquireLink(): Promise<void> {
    if (!this.#session) throw new UsageError("The ESME is not connected");
    return this.#request("enquire_link", {});
  }

  answerWith(status: number): void {
    this.#answer = status;
  }

  async waitForAlert(
    msisdn: string,
    options: WaitOptions = {},
  ): Promise<"available" | "unavailable"> {
    const alert = await this.#scope.until({
      what: `the ESME ${this.msisdn} to be alerted of ${msisdn}`,
      ...options,
      wakeOn: [this.#received],
      check: () => {
        const index = this.#alerts.findIndex(({ source_addr }) => source_addr === msisdn);
        return index >= 0 && this.#alerts.splice(index, 1)[0];
      },
    });
    return alert.ms_availability_status ? "unavailable" : "available";
  }

  async submit(sms: Sms & { to: string }, options: SubmitOptions = {}): Promise<number> {
    const { mode = "store-and-forward", receipt = false, waitForResponse = true } = options;
    if (!this.#session) throw new UsageError("The ESME is not connected");
    // The reference becomes the SMS's TP-MR, which has one byte.
    const reference = (this.#lastReference = (this.#lastReference % 255) + 1);
    this.#receipts.delete(reference);
    const { coding, parts } = encodeText(sms.text, reference);
    const [from, to] = [encodeSender(sms.from ?? this.msisdn), encodeRecipient(sms.to)];
    // osmo-msc fails a transaction that begins while another to the same phone is under way.
    const turns = new Turns();
    const requests = parts.map((part, index) =>
      turns.take(() =>
        this.#request("submit_sm", {
          source_addr_ton: from.ton,
          source_addr_npi: from.npi,
          source_addr: from.address,
          dest_addr_ton: to.ton,
          dest_addr_npi: to.npi,
          destination_addr: to.address,
          esm_class: MESSAGING_MODE[mode] | (parts.length > 1 ? HAS_HEADER : 0),
          registered_delivery: receipt && index === parts.length - 1 ? 1 : 0,
          user_message_reference: reference,
          data_coding: coding,
          validity_period: relativeTime(options.validityMinutes),
          [options.asPayload ? "message_payload" : "short_message"]: part,
        }),
      ),
    );
    const response = Promise.all(requests);
    if (waitForResponse) await response;
    else response.catch((error: unknown) => this.#scope.log(`ESME: ${asError(error).message}`));
    return reference;
  }

  hasReceipt(reference: number): boolean {
    return this.#receipts.has(reference);
  }

  async waitForReceipt(reference: number, options: WaitOptions = {}): Promise<void> {
    await this.#scope.until({
      what: `the receipt for message ${reference}`,
      ...options,
      wakeOn: [this.#received],
      check: () => this.hasReceipt(reference),
      seen: () => `the ESME has receipts for [${[...this.#receipts].join(", ")}]`,
    });
  }

  hasReceivedSms(sms: Sms): Promise<boolean> {
    return this.#inbox.has(sms);
  }

  waitForSms(sms: Sms, options: WaitOptions = {}): Promise<Sms> {
    const state = (): string => `it is ${this.#session?.socket.writable ? "" : "not "}connected`;
    return this.#inbox.waitFor(sms, options, state);
  }

  #receive(session: Session, pdu: Pdu, texts: TextAssembly): void {
    // The library would leave out a refusal's body, which §4.6.2 demands.
    const response = pdu.response().toBuffer();
    response.writeUInt32BE(this.#answer, STATUS_AT);
    session.socket.write(response);
    if (this.#answer !== 0) return;
    this.#scope.activity.fire();
    const { esm_class = 0, user_message_reference: reference } = pdu;
    if (esm_class & RECEIPT_OR_ACKNOWLEDGEMENT) {
      if (reference !== undefined) this.#receipts.add(reference);
      return this.#received.fire();
    }
    const { source_addr: from = "", destination_addr: to, data_coding: coding = 0 } = pdu;
    const message = pdu.short_message ?? Buffer.alloc(0);
    const text = texts.add(from, coding, message, (esm_class & HAS_HEADER) !== 0);
    if (text === undefined) return;
    this.#inbox.add({ text, from, to });
    this.onSms?.({ text, from, to });
  }

  async #request(command: Command, fields: object): Promise<void> {
    const session = this.#session;
    const response = new Promise<Pdu>((resolve, reject) => {
      const lost = (): void =>
        reject(new Refused(`The SMSC closed the connection during ${command}`));
      session?.once("close", lost);
      const sent = session?.[command](fields, (pdu) => {
        session.off("close", lost);
        resolve(pdu);
      });
      if (!sent) lost();
    });
    const limit = { what: `the response to ${command}`, timeoutMs: RESPONSE_MS };
    const { command_status: status } = await withDeadline(response, {
      ...limit,
      signal: this.#scope.signal,
    });
    if (status === 0) return;
    const { default: smpp } = await import("smpp");
    const name = Object.keys(smpp.errors).find((key) => smpp.errors[key] === status) ?? "status";
    throw new Refused(
      `The SMSC answered ${command} with ${name} (0x${status.toString(16)})`,
      status,
    );
  }

  #close(): void {
    this.#session?.socket.destroy();
    this.#session = undefined;
  }
}

/** §7.1.1.2 */
function relativeTime(minutes: number | undefined): string {
  return minutes === undefined ? "" : `00000000${String(minutes).padStart(2, "0")}00000R`;
}
