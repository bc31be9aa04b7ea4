import { EventEmitter } from "node:events";
import { describeCause } from "../../../gsm/capture/causes.ts";
import { Pulse, pulsesUntil } from "../../../core/waiting/pulse.ts";
import { decodeLayer3, type Layer3Message, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { ignoringMalformed } from "../../../gsm/coding/reader.ts";
import type { PacketMobility } from "../gmm/packet-mobility.ts";
import { SAPI } from "../../../gsm/coding/llc.ts";
import { type LogicalLink, LONGEST_INFORMATION } from "../llc/logical-link.ts";
import type { PacketRadio } from "../rlcmac/packet-radio.ts";
import { nsapiOf, Sndcp } from "../sndcp/sndcp.ts";
import {
  activateRequest,
  type ContextDefinition,
  type PdpAddresses,
  readActivateAccept,
  REGULAR_DEACTIVATION,
  SM,
  smMessage,
} from "./messages.ts";

/** As many as there are transaction identifiers. */
export const MOST_CONTEXTS = 7;
const FIRST_NSAPI = 5;
/** T3390. T3380 is 30 s, but the AT port can do nothing else meanwhile. */
const ANSWER_MS = 8000;
const ATTEMPTS = 4;
const ON_REQUEST = "deactivated on request";

interface Phone {
  link: LogicalLink;
  packetRadio: PacketRadio;
  packetMobility: PacketMobility;
  log(line: string): void;
  reportTrouble(service: "data", reason: string): void;
}

/** A PDP context, from the request for it until it has ended. */
export class Session extends EventEmitter<{ packet: [packet: Buffer]; ended: [] }> {
  readonly transaction: number;
  readonly nsapi: number;
  /** Set once it is active. */
  addresses: PdpAddresses | undefined;
  endReason: string | undefined;
  readonly #phone: Phone;
  readonly #sndcp: Sndcp;

  constructor(phone: Phone, cid: number) {
    super();
    this.#phone = phone;
    this.transaction = cid - 1;
    this.nsapi = FIRST_NSAPI + this.transaction;
    this.#sndcp = new Sndcp(this.nsapi, LONGEST_INFORMATION);
  }

  /** A packet that finds the queue full is lost. */
  send(packet: Buffer): void {
    const { link, packetRadio } = this.#phone;
    if (this.endReason !== undefined || packetRadio.queue.isFull) return;
    for (const pdu of this.#sndcp.segment(packet)) link.send(SAPI.data, pdu);
  }

  receive(pdu: Buffer): void {
    const packet = this.#sndcp.reassemble(pdu);
    if (packet) this.emit("packet", packet);
  }
}

/** Session management: PDP contexts, by the numbers that AT commands give them (TS 24.008 §6.1). */
export class Sessions {
  /** The one that was activated last. */
  latest: Session | undefined;
  readonly #phone: Phone;
  readonly #sessions = new Map<number, Session>();
  readonly #changed = new Pulse();

  constructor(phone: Phone) {
    const { link, packetMobility } = phone;
    this.#phone = phone;
    link.on("signalling", (message) =>
      ignoringMalformed(() => this.#receive(decodeLayer3(message))),
    );
    link.on("data", (pdu) => this.#sessions.get(nsapiOf(pdu) - FIRST_NSAPI + 1)?.receive(pdu));
    packetMobility.changed.subscribe(() => {
      if (packetMobility.status === "attached") return;
      for (const session of this.#sessions.values()) this.#end(session, "the phone is detached");
    });
  }

  async activate(cid: number, definition: ContextDefinition): Promise<void> {
    if (this.#phone.packetMobility.status !== "attached")
      throw new Error("the phone is not attached");
    await this.deactivate(cid);
    const session = new Session(this.#phone, cid);
    this.#sessions.set(cid, session);
    const isAnswered = (): boolean => (session.addresses ?? session.endReason) !== undefined;
    if (!(await this.#ask(activateRequest(session, definition), isAnswered))) {
      this.#end(session, "the SGSN does not answer");
    }
    if (session.endReason !== undefined) throw new Error(session.endReason);
    this.latest = session;
    const addresses = Object.values(session.addresses ?? {}).filter(Boolean);
    this.#phone.log(`context ${cid} for ${definition.apn} is active: ${addresses.join(", ")}`);
  }

  /** The context ends even if the network never answers (§6.1.3.4.3). */
  async deactivate(cid: number): Promise<void> {
    const session = this.#sessions.get(cid);
    if (!session) return;
    const request = smMessage(
      session.transaction,
      SM["Deactivate PDP Context Request"],
      REGULAR_DEACTIVATION,
    );
    await this.#ask(request, () => session.endReason !== undefined);
    this.#end(session, ON_REQUEST);
  }

  async #ask(request: Buffer, isAnswered: () => boolean): Promise<boolean> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      this.#phone.link.send(SAPI.gmm, request);
      if (await pulsesUntil(this.#changed, isAnswered, ANSWER_MS)) return true;
    }
    return false;
  }

  #receive({ protocol, transaction, type, body }: Layer3Message): void {
    if (protocol !== PROTOCOL.sm) return;
    const session = this.#sessions.get(transaction + 1);
    if (type === SM["Deactivate PDP Context Request"]) {
      this.#phone.link.send(SAPI.gmm, smMessage(transaction, SM["Deactivate PDP Context Accept"]));
    }
    if (!session) return;
    if (type === SM["Activate PDP Context Accept"]) session.addresses ??= readActivateAccept(body);
    if (type === SM["Deactivate PDP Context Accept"]) this.#end(session, ON_REQUEST);
    if (
      type === SM["Activate PDP Context Reject"] ||
      type === SM["Deactivate PDP Context Request"]
    ) {
      const verb = type === SM["Activate PDP Context Reject"] ? "rejected" : "ended";
      this.#end(session, `the network ${verb} it: ${describeCause("sm", body.byte())}`);
    }
    this.#changed.fire();
  }

  #end(session: Session, reason: string): void {
    if (session.endReason !== undefined) return;
    session.endReason = reason;
    this.#sessions.delete(session.transaction + 1);
    if (this.latest === session) this.latest = undefined;
    const account = `context ${session.transaction + 1} has ended: ${reason}`;
    if (session.addresses && reason !== ON_REQUEST) this.#phone.reportTrouble("data", account);
    else this.#phone.log(account);
    session.emit("ended");
    this.#changed.fire();
  }
}
