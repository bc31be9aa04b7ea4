import { EventEmitter } from "node:events";
import {
  COMMAND,
  decodeFrame,
  encodeFrame,
  type LlcFrame,
  SAPI,
  SEQUENCE_NUMBERS,
} from "../../../gsm/coding/llc.ts";
import { ignoringMalformed } from "../../../gsm/coding/reader.ts";
import type { PacketRadio } from "../rlcmac/packet-radio.ts";
import { Tap } from "../tap.ts";

/** N201-U of a SAPI for data (§8.9.8). */
export const LONGEST_INFORMATION = 500;

const XID_RESET = 12;
/** §8.4.2: a frame that is one of so many before it has come twice. */
const REMEMBERED_FRAMES = 32;
const NOTHING = Buffer.alloc(0);

/** LLC in unacknowledged operation (TS 44.064 §8.4). */
export class LogicalLink extends EventEmitter<{ signalling: [Buffer]; data: [Buffer] }> {
  readonly #radio: Pick<PacketRadio, "send" | "on">;
  readonly #tap: Tap;
  /** V(U), by SAPI. */
  readonly #sent = new Map<number, number>();
  #received: Buffer[] = [];

  constructor(radio: Pick<PacketRadio, "send" | "on">, tap = new Tap()) {
    super();
    this.#tap = tap;
    this.#radio = radio;
    radio.on("frame", (bytes) => ignoringMalformed(() => this.#receive(bytes)));
  }

  send(sapi: number, information: Buffer): void {
    if (sapi !== SAPI.gmm) return this.transmit(sapi, information);
    this.#tap.pass(information, { isUplink: true }, (each) => this.transmit(sapi, each));
  }

  /** Past a relay. */
  transmit(sapi: number, information: Buffer): void {
    const number = this.#sent.get(sapi) ?? 0;
    this.#sent.set(sapi, (number + 1) % SEQUENCE_NUMBERS);
    this.#send({ format: "ui", sapi, number, information });
  }

  /** Tells the SGSN where the phone is, and nothing else. */
  sendNull(): void {
    const command = COMMAND.null;
    this.#send({ format: "u", sapi: SAPI.gmm, command, isResponse: false, information: NOTHING });
  }

  reset(): void {
    this.#sent.clear();
    this.#received = [];
  }

  #send(frame: LlcFrame): void {
    const isSignalling = frame.sapi === SAPI.gmm || frame.format === "u";
    const send = (bytes: Buffer): void => this.#radio.send({ bytes, isSignalling });
    if (frame.format === "ui") send(encodeFrame(frame));
    else this.#tap.pass(encodeFrame(frame), { isUplink: true, isLlc: true }, send);
  }

  /** A frame in the U format, past a relay. */
  obey(bytes: Buffer): void {
    const frame = decodeFrame(bytes);
    if (frame.format !== "u" || frame.command !== COMMAND.xid || frame.isResponse) return;
    // A reset is the first parameter. An empty response accepts all of them (§8.5.3).
    if (((frame.information[0] ?? 0) >> 2) % 32 === XID_RESET) this.reset();
    this.#send({ ...frame, isResponse: true, information: NOTHING });
  }

  #receive(bytes: Buffer): void {
    const { format, sapi, information } = decodeFrame(bytes);
    if (format === "u")
      return this.#tap.pass(bytes, { isUplink: false, isLlc: true }, (each) => this.obey(each));
    if (this.#received.some((earlier) => earlier.equals(bytes))) return;
    this.#received = [...this.#received, bytes].slice(-REMEMBERED_FRAMES);
    if (sapi !== SAPI.gmm) this.emit("data", information);
    else this.#tap.pass(information, { isUplink: false }, (each) => this.emit("signalling", each));
  }
}
