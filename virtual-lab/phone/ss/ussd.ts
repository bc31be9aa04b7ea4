// USSD dialogues, begun by the phone or by the network (TS 24.090 §5, §6).
import { EventEmitter } from "node:events";
import { causeIn, describeCause } from "../../../gsm/capture/causes.ts";
import * as names from "../../../gsm/capture/names.ts";
import { DEFAULT_ALPHABET } from "../../../gsm/coding/default-alphabet.ts";
import {
  encodeLayer3,
  type Layer3Message,
  PROTOCOL,
  TRANSACTION_FLAG,
} from "../../../gsm/coding/layer3.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import { lv, octets } from "../../../gsm/coding/reader.ts";
import { packSeptets } from "../../../gsm/coding/septets.ts";
import {
  type Component,
  decodeComponent,
  encodeComponent,
  OPERATION,
  USSD_ERROR,
  type UssdString,
} from "../../../gsm/coding/ussd.ts";
import type { Mobility } from "../mm/mobility.ts";
import type { RrConnection } from "../rr/connection.ts";
import type { Radio } from "../rr/radio.ts";

const SS = typesOf(names.SS);
const IE = { cause: 0x08, facility: 0x1c, version: 0x7f } as const;
const PHASE_2 = 0;
const INVOKE_ID = 1;
const REPLY_MS = 30_000;

export type UssdNews =
  | { kind: "text" | "question"; string: UssdString }
  /** The network has ended a dialogue without a last text. */
  | { kind: "ended" }
  | { kind: "refused" | "timed out"; reason: unknown };

interface Dialogue {
  connection: RrConnection;
  transaction: number;
  /** The invoke that its user has yet to answer. */
  question?: number | undefined;
  /** Runs while its user waits for the network. */
  timer?: NodeJS.Timeout | undefined;
  hasAnswered?: boolean;
}

export class Ussd extends EventEmitter<{ news: [news: UssdNews] }> {
  readonly #mobility: Mobility;
  #dialogue: Dialogue | undefined;

  constructor({ radio, mobility }: { radio: Radio; mobility: Mobility }) {
    super();
    this.#mobility = mobility;
    radio.on("connection", (connection) => {
      connection.on("message", (message) => {
        if (message.protocol === PROTOCOL.ss) this.#receive(connection, message);
      });
      connection.once("closed", (reason) => {
        if (this.#dialogue?.connection === connection)
          this.#breakOff("timed out", `no USSD reply: ${reason}`);
      });
    });
  }

  /** Answers the network's question, or else begins a dialogue. It takes one character for each code. */
  async send(septets: string): Promise<void> {
    const string = { coding: DEFAULT_ALPHABET, data: packSeptets(septets) };
    const open = this.#dialogue;
    if (open?.question !== undefined) {
      say(open, SS.Facility, {
        kind: "result",
        id: open.question,
        operation: OPERATION.request,
        string,
      });
      return this.#awaitReply(Object.assign(open, { question: undefined, hasAnswered: true }));
    }
    try {
      const dialogue = {
        connection: await this.#mobility.requestService("supplementary"),
        transaction: 0,
      };
      say(dialogue, SS.Register, {
        kind: "invoke",
        id: INVOKE_ID,
        operation: OPERATION.process,
        string,
      });
      this.#awaitReply(dialogue);
    } catch (reason) {
      this.emit("news", { kind: "timed out", reason });
    }
  }

  cancel(): void {
    if (this.#dialogue) say(this.#dialogue, SS["Release Complete"]);
    this.#end();
  }

  #awaitReply(dialogue: Dialogue): void {
    this.#dialogue = dialogue;
    dialogue.timer = setTimeout(
      () => this.#breakOff("timed out", "no USSD reply: timed out"),
      REPLY_MS,
    );
  }

  #end(): void {
    clearTimeout(this.#dialogue?.timer);
    this.#dialogue = undefined;
  }

  /** Its user hears of it only if something was still open. */
  #breakOff(kind: "refused" | "timed out" | "ended", reason: string): void {
    const { timer, question } = this.#dialogue ?? {};
    this.#end();
    if (timer && kind !== "ended") this.emit("news", { kind, reason });
    else if (timer ?? question !== undefined) this.emit("news", { kind: "ended" });
  }

  #receive(connection: RrConnection, { transaction, type, body }: Layer3Message): void {
    const elements = type === SS.Facility ? new Map([[IE.facility, body.lv()]]) : body.optional();
    const facility = elements.get(IE.facility);
    const component = facility && decodeComponent(facility);
    if (type === SS.Register && transaction & TRANSACTION_FLAG && component)
      this.#accept({ connection, transaction }, component);
    const dialogue = this.#dialogue;
    if (dialogue?.transaction !== transaction) return;
    if (component?.kind === "invoke" && type !== SS["Release Complete"])
      return this.#serve(dialogue, component);
    if (type === SS.Facility) say(dialogue, SS["Release Complete"]);
    this.#conclude(dialogue, component, causeIn(elements.get(IE.cause)));
  }

  /** A phone has one dialogue at a time (§5.2.1). */
  #accept(dialogue: Dialogue, { id }: Component): void {
    if (this.#dialogue?.timer ?? this.#dialogue?.question !== undefined)
      say(dialogue, SS["Release Complete"], { kind: "error", id, code: USSD_ERROR.busy });
    else this.#dialogue = dialogue;
  }

  #serve(dialogue: Dialogue, { id, operation, string }: Component & { kind: "invoke" }): void {
    const isQuestion = operation === OPERATION.request;
    clearTimeout(dialogue.timer);
    Object.assign(dialogue, { timer: undefined, question: isQuestion ? id : undefined });
    if (!isQuestion) say(dialogue, SS.Facility, { kind: "result", id });
    this.emit("news", { kind: isQuestion ? "question" : "text", string });
  }

  #conclude(
    { hasAnswered }: Dialogue,
    component: Component | undefined,
    cause: number | undefined,
  ): void {
    if (component?.kind === "result" && component.string) {
      this.#end();
      return void this.emit("news", { kind: "text", string: component.string });
    }
    const error = component?.kind === "error" ? `error ${component.code}` : undefined;
    const why = error ?? (cause === undefined ? undefined : describeCause("cc", cause));
    const reason = `the network ended the dialogue without a reply${why ? `: ${why}` : ""}`;
    this.#breakOff(hasAnswered && !why ? "ended" : "refused", reason);
  }
}

function say({ connection, transaction }: Dialogue, type: number, component?: Component): void {
  const facility = component
    ? [...(type === SS.Facility ? [] : [IE.facility]), lv(encodeComponent(component))]
    : [];
  const version = type === SS.Register ? [IE.version, lv(octets(PHASE_2))] : [];
  connection.send(
    encodeLayer3({ protocol: PROTOCOL.ss, transaction }, type, ...facility, ...version),
  );
}
