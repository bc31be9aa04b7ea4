// The control and relay protocols of the short message service (TS 24.011). The TPDUs that they
// carry are made and read by ofono.
import * as names from "../../../gsm/capture/names.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import { EventEmitter } from "node:events";
import { describeCause } from "../../../gsm/capture/causes.ts";
import {
  type Layer3Message,
  nextTransaction,
  PROTOCOL,
  TRANSACTION_FLAG,
} from "../../../gsm/coding/layer3.ts";
import { octets, Reader } from "../../../gsm/coding/reader.ts";
import {
  cpAck,
  cpData,
  rpAck,
  rpData,
  rpError,
  rpMemoryAvailable,
} from "../../../gsm/coding/sms-relay.ts";
import type { Failings } from "../failings.ts";
import type { Mobility } from "../mm/mobility.ts";
import type { RrConnection } from "../rr/connection.ts";
import type { Radio } from "../rr/radio.ts";

const CP = typesOf(names.CP);
const RP = { dataDown: 1, ackDown: 3, errorDown: 5 } as const;
const MEMORY_EXCEEDED = 22;
const TR1M_MS = 40_000;

export class SmsRejected extends Error {
  /** The RP-Cause (§8.2.5.4). */
  readonly rpCause: number;

  constructor(rpCause: number) {
    super(`the network rejected it: ${describeCause("rp", rpCause)}`);
    this.rpCause = rpCause;
  }
}

interface Submission {
  transaction: number;
  outcome?: "accepted" | Error;
}

export class ShortMessages extends EventEmitter<{ received: [centre: Buffer, tpdu: Buffer] }> {
  readonly #mobility: Mobility;
  readonly #failings: Failings;
  #submission: Submission = { transaction: 0 };
  #reference = 0;

  constructor({
    radio,
    mobility,
    failings,
  }: {
    radio: Radio;
    mobility: Mobility;
    failings: Failings;
  }) {
    super();
    this.#mobility = mobility;
    this.#failings = failings;
    radio.on("connection", (connection) =>
      connection.on("message", (message) => {
        if (message.protocol === PROTOCOL.sms) this.#receive(connection, message);
      }),
    );
  }

  /** Sends one SMS-SUBMIT at a time, and returns its message reference. */
  submit(tpdu: Buffer): Promise<number> {
    return this.#relay((reference) => {
      // The phone, not its host, numbers the messages (TS 23.040 §9.2.3.6).
      const numbered = octets(tpdu.subarray(0, 1), reference, tpdu.subarray(2));
      return rpData(reference, numbered);
    });
  }

  /** Tells the network that it has room for messages again (§7.3.2). */
  async announceMemory(): Promise<void> {
    await this.#relay(rpMemoryAvailable);
  }

  async #relay(messageWith: (reference: number) => Buffer): Promise<number> {
    const connection = await this.#mobility.requestService("sms");
    const submission: Submission = { transaction: nextTransaction(this.#submission.transaction) };
    this.#submission = submission;
    const reference = (this.#reference = (this.#reference + 1) % 256);
    connection.send(cpData(submission.transaction, messageWith(reference)));
    await connection.until("answer to the SMS", () => submission.outcome !== undefined, TR1M_MS);
    if (submission.outcome instanceof Error) throw submission.outcome;
    return reference;
  }

  #receive(connection: RrConnection, { transaction, type, body }: Layer3Message): void {
    const submission = transaction === this.#submission.transaction ? this.#submission : undefined;
    if (type === CP["CP-ERROR"] && submission)
      submission.outcome ??= new Error(
        `the network failed it: ${describeCause("cp", body.byte())}`,
      );
    if (type !== CP["CP-DATA"]) return;
    const relay = new Reader(body.lv());
    connection.send(cpAck(transaction));
    const [kind, reference] = [relay.byte() & 0x07, relay.byte()];
    if (kind === RP.dataDown && transaction & TRANSACTION_FLAG)
      connection.send(cpData(transaction, this.#take(relay, reference)));
    if (!submission) return;
    if (kind === RP.ackDown) submission.outcome ??= "accepted";
    if (kind === RP.errorDown) submission.outcome ??= new SmsRejected((relay.lv()[0] ?? 0) & 0x7f);
  }

  /** Gives the answer to an RP-DATA. */
  #take(relay: Reader, reference: number): Buffer {
    const [centre, , tpdu] = [relay.lv(), relay.lv(), relay.lv()];
    if (this.#failings.refuses.includes("sms")) return rpError(reference, MEMORY_EXCEEDED);
    this.emit("received", centre, tpdu);
    return rpAck(reference);
  }
}
