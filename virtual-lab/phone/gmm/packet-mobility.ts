import { describeCause } from "../../../gsm/capture/causes.ts";
import { Pulse, pulsesUntil } from "../../../core/waiting/pulse.ts";
import type { Cell } from "../../air/cell.ts";
import { decodeLayer3, type Layer3Message, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { ignoringMalformed } from "../../../gsm/coding/reader.ts";
import { SAPI } from "../../../gsm/coding/llc.ts";
import type { LogicalLink } from "../llc/logical-link.ts";
import type { Subscriber } from "../mm/messages.ts";
import type { PacketRadio } from "../rlcmac/packet-radio.ts";
import { NO_KEY } from "../sim/sim.ts";
import {
  type Acceptance,
  attachRequest,
  authenticate,
  GMM,
  gmmMessage,
  GPRS_ONLY,
  identify,
  readAcceptance,
  updateRequest,
} from "./messages.ts";

/** T3310 and T3330. */
const ANSWER_MS = 15_000;
/** T3311 is 15 s. A lab's network is often seconds old, so this phone is keener. */
const RETRY_MS = 1000;
const DETACH_MS = 8000;
/** The causes of §4.7.3.1.4, after which asking again is pointless. */
const FINAL_CAUSES = new Set([2, 3, 6, 7, 8, 11, 12, 13, 14, 15]);
const REATTACH_NOT_REQUIRED = 2;
/** TS 23.003 §2.6 */
const TLLI = { local: 0xc0000000, random: 0x78000000, randomBits: 27 };

export type AttachStatus = "detached" | "searching" | "attached" | "denied";

export interface Phone extends Subscriber {
  packetRadio: PacketRadio;
  link: LogicalLink;
  log(line: string): void;
  reportTrouble(service: "attach", reason: string): void;
}

/** GPRS mobility management: attach, routing area update and detach (TS 24.008 §4.7). */
export class PacketMobility {
  readonly changed = new Pulse();
  status: AttachStatus = "detached";
  /** Set while it is attached. */
  acceptance: Acceptance | undefined;
  readonly #phone: Phone;
  /** Where it may use packet data at present. */
  #cell: Cell | undefined;
  /** Where the SGSN knows it to be. */
  #knownIn: Cell | undefined;
  #keySequence = NO_KEY;
  #timer: NodeJS.Timeout | undefined;
  #awaited: "attach" | "update" | "detach" | "retry" | undefined;

  constructor(phone: Phone) {
    this.#phone = phone;
    phone.link.on("signalling", (message) =>
      ignoringMalformed(() => this.#receive(decodeLayer3(message))),
    );
  }

  attach(): void {
    if (this.status === "attached" || this.status === "searching") return;
    this.#forget("searching");
  }

  /** Takes no longer than `DETACH_MS`, whether the network has heard it or not. */
  async detach(): Promise<void> {
    if (this.acceptance && this.#cell) {
      this.#await("detach", DETACH_MS);
      this.#send(gmmMessage(GMM["Detach Request"], GPRS_ONLY));
      await pulsesUntil(this.changed, () => this.#awaited !== "detach", DETACH_MS);
    }
    this.#forget("detached");
  }

  cutPower(): void {
    this.useCell(undefined);
    this.#forget("detached");
  }

  /** Without a cell, packet data waits. A procedure under way begins again with the next cell. */
  useCell(cell: Cell | undefined): void {
    if (cell === this.#cell) return;
    this.#cell = cell;
    if (this.#awaited === "attach") this.#forget("searching");
    if (this.#awaited === "update") this.#awaited = undefined;
    this.#proceed();
  }

  /** The SGSN has been told to hold back, and only an update makes it go on (TS 23.060 §16.2.1.1). */
  noteSuspension(): void {
    this.#knownIn = undefined;
  }

  #proceed(): void {
    const { packetRadio, link } = this.#phone;
    const cell = this.#cell;
    const { acceptance } = this;
    packetRadio.useCell(cell);
    packetRadio.holdData(cell !== this.#knownIn);
    if (!cell || this.#awaited) return;
    if (acceptance && cell !== this.#knownIn) {
      this.#await("update", ANSWER_MS);
      this.#send(updateRequest(acceptance, this.#keySequence));
    } else if (this.status === "searching") {
      packetRadio.startAs(
        TLLI.random + packetRadio.antenna.dice.throw("values", 2 ** TLLI.randomBits),
      );
      link.reset();
      this.#await("attach", ANSWER_MS);
      this.#send(attachRequest(this.#phone, cell.information.lai));
    }
  }

  #receive({ protocol, type, body }: Layer3Message): void {
    if (protocol !== PROTOCOL.gmm) return;
    switch (type) {
      case GMM["GMM Identity Request"]:
        return this.#send(identify(this.#phone, body, this.acceptance?.ptmsi));
      case GMM["Authentication and Ciphering Request"]: {
        const { answer, keySequence = this.#keySequence } = authenticate(this.#phone, body);
        this.#keySequence = keySequence & 0x07;
        return this.#send(answer);
      }
      case GMM["Attach Accept"]:
      case GMM["Routing Area Update Accept"]:
        return this.#accepted(type, readAcceptance(type, body));
      case GMM["Authentication and Ciphering Reject"]:
        return this.#rejected("authentication failed", true);
      case GMM["Attach Reject"]:
      case GMM["Routing Area Update Reject"]: {
        const cause = body.byte();
        return this.#rejected(describeCause("gmm", cause), FINAL_CAUSES.has(cause));
      }
      case GMM["Detach Request"]: {
        const isFinal = (body.byte() & 0x07) === REATTACH_NOT_REQUIRED && body.done;
        this.#rejected("the network has detached it", isFinal);
        return this.#send(gmmMessage(GMM["Detach Accept"]));
      }
      case GMM["Detach Accept"]:
        if (this.#awaited === "detach") this.#forget("detached");
    }
  }

  /** An acceptance that comes again gets its answer again. */
  #accepted(type: number, given: Acceptance): void {
    const { packetRadio } = this.#phone;
    const isAttach = type === GMM["Attach Accept"];
    const isAwaited = this.#awaited === (isAttach ? "attach" : "update");
    if (!isAwaited && !this.acceptance) return;
    if (given.ptmsi) {
      const tlli = (given.ptmsi.readUInt32BE(1) | TLLI.local) >>> 0;
      packetRadio.tllis = [...new Set([tlli, ...packetRadio.tllis])].slice(0, 2);
      this.#send(
        gmmMessage(isAttach ? GMM["Attach Complete"] : GMM["Routing Area Update Complete"]),
      );
    }
    if (!isAwaited) return;
    this.#phone.log(`${isAttach ? "GPRS attach" : "routing area update"} accepted`);
    this.acceptance = { ...given, ptmsi: given.ptmsi ?? this.acceptance?.ptmsi };
    this.#knownIn = this.#cell;
    this.#await(undefined, given.periodicUpdateMs);
    this.status = "attached";
    this.changed.fire();
    this.#proceed();
  }

  #rejected(reason: string, isFinal: boolean): void {
    if (this.status === "detached" || this.status === "denied") return;
    this.#phone.reportTrouble("attach", reason);
    if (this.#awaited === "detach") this.#forget("detached");
    else this.#forget(isFinal ? "denied" : "searching", RETRY_MS);
  }

  #expire(): void {
    const awaited = this.#awaited;
    this.#awaited = undefined;
    if (awaited === "attach" || awaited === "update") {
      this.#phone.reportTrouble("attach", `the SGSN does not answer the ${awaited}`);
      this.#phone.packetRadio.queue.dropSignalling();
    }
    if (awaited === "detach") return this.#forget("detached");
    this.#knownIn = undefined;
    this.#proceed();
  }

  /** The TLLI stays until the next attach, so that the PCU can bring its TBFs to an end. */
  #forget(status: AttachStatus, pauseMs?: number): void {
    this.#phone.packetRadio.queue.dropData();
    this.#phone.packetRadio.queue.dropSignalling();
    this.acceptance = this.#knownIn = undefined;
    this.#keySequence = NO_KEY;
    this.#await(pauseMs ? "retry" : undefined, pauseMs ?? Infinity);
    this.status = status;
    this.changed.fire();
    this.#proceed();
  }

  #await(awaited: "attach" | "update" | "detach" | "retry" | undefined, timeoutMs: number): void {
    clearTimeout(this.#timer);
    this.#awaited = awaited;
    if (timeoutMs < Infinity) this.#timer = setTimeout(() => this.#expire(), timeoutMs).unref();
  }

  #send(message: Buffer): void {
    this.#phone.link.send(SAPI.gmm, message);
  }
}
