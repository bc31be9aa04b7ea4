import { describeCause } from "../../../gsm/capture/causes.ts";
import type { Content } from "../../../gsm/capture/message.ts";
import {
  type Component,
  decodeComponent,
  encodeComponent,
  OPERATION,
  textOf,
  USSD_ERROR,
  ussdString,
} from "../../../gsm/coding/ussd.ts";
import type { UssdMenu, WaitOptions } from "../../api/index.ts";
import { Refused } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import { GsupClient, type GsupPlace } from "./client.ts";

const STATE = { begin: 1, continue: 2, end: 3 } as const;
const USSD_CLASS = Buffer.of(3);
/** Far from those that osmo-msc gives its own sessions and calls. */
const FIRST_SESSION = 0x7000_0001;
/** A session whose phone has not acknowledged a notification is ended after this. */
const ACKNOWLEDGE_MS = 10_000;

interface Session {
  imsi: string;
  id: Buffer;
  lastInvoke: number;
  /** Takes what the phone says next. */
  hear(heard: Component | Refused): void;
}

/** Stands in for an external USSD entity of one HLR. */
export class Euse {
  readonly #scope: TestScope;
  readonly #client: GsupClient;
  readonly #menus = new Map<string, UssdMenu>();
  readonly #sessions = new Map<string, Session>();
  #nextSession = FIRST_SESSION;

  /** `name` is the one in the HLR's config. */
  static async connect(scope: TestScope, { address, name }: GsupPlace): Promise<Euse> {
    const euse = new Euse(scope, { address, name: `EUSE-${name}` });
    await euse.#client.connected();
    scope.run.note("The runner stood in for an external USSD entity.");
    return euse;
  }

  constructor(scope: TestScope, place: GsupPlace) {
    this.#scope = scope;
    this.#client = new GsupClient(scope, place, (message) => this.#receive(message));
  }

  setMenu(code: string, menu: UssdMenu): void {
    this.#menus.set(code, menu);
  }

  async notify(modem: Modem, text: string): Promise<void> {
    const session = await this.#begin(modem, OPERATION.notify, text);
    const timer = setTimeout(() => this.#end(session), ACKNOWLEDGE_MS).unref();
    session.hear = () => {
      clearTimeout(timer);
      this.#end(session);
    };
  }

  async ask(modem: Modem, text: string, options: WaitOptions = {}): Promise<string> {
    const session = await this.#begin(modem, OPERATION.request, text);
    let answer: Component | Refused | undefined;
    session.hear = (heard) => (answer = heard);
    const heard = await this.#client
      .until({
        what: `${modem.label} to answer ${JSON.stringify(text)}`,
        ...options,
        check: () => answer,
      })
      .finally(() => this.#end(session));
    if (heard instanceof Refused) throw heard;
    if (heard.kind === "result" && heard.string) return textOf(heard.string);
    const code = heard.kind === "error" ? heard.code : undefined;
    throw new Refused(
      `${modem.label} gave no answer, but ${code ? `the error ${code}` : "an empty component"}`,
      code,
    );
  }

  async #begin(modem: Modem, operation: number, text: string): Promise<Session> {
    const id = Buffer.alloc(4);
    id.writeUInt32BE(this.#nextSession++);
    await this.#client.connected();
    const session = this.#open(await modem.imsi(), id);
    this.#scope.progress(`the USSD entity sends ${modem.label} ${JSON.stringify(text)}`);
    this.#invoke(session, STATE.begin, operation, text);
    return session;
  }

  #open(imsi: string, id: Buffer): Session {
    const session = { imsi, id, lastInvoke: 0, hear: () => undefined };
    this.#sessions.set(keyOf(session), session);
    return session;
  }

  #receive({ name, key: imsi, elements }: Content): void {
    const { sessionId: id, sessionState: [state] = [], ssInfo, cause: [cause] = [] } = elements;
    if (!id || !name.startsWith("Process SS")) return;
    const component = ssInfo && decodeComponent(ssInfo);
    if (state === STATE.begin && component?.kind === "invoke")
      return this.#serve(this.#open(imsi, id), component);
    const session = this.#sessions.get(keyOf({ imsi, id }));
    if (state === STATE.end) this.#sessions.delete(keyOf({ imsi, id }));
    session?.hear(component ?? endOf(cause));
  }

  /** A menu is a request of the network's within the phone's own (TS 24.090 §6.1). */
  #serve(session: Session, { id, string }: Component & { kind: "invoke" }): void {
    session.lastInvoke = id;
    const show = (menu: UssdMenu | undefined): void => {
      if (menu === undefined)
        return this.#end(session, { kind: "error", id, code: USSD_ERROR.unexpectedDataValue });
      if (typeof menu === "string")
        return this.#end(session, {
          kind: "result",
          id,
          operation: OPERATION.process,
          string: ussdString(menu),
        });
      const choices = new Map(Object.entries(menu.choices));
      session.hear = (heard) => {
        const choice = !(heard instanceof Refused) && heard.kind === "result" && heard.string;
        if (choice) show(choices.get(textOf(choice)));
        else this.#end(session);
      };
      this.#invoke(session, STATE.continue, OPERATION.request, menu.text);
    };
    show(this.#menus.get(textOf(string)));
  }

  #invoke(session: Session, state: number, operation: number, text: string): void {
    session.lastInvoke = (session.lastInvoke + 1) % 0x80;
    this.#send(session, state, {
      kind: "invoke",
      id: session.lastInvoke,
      operation,
      string: ussdString(text),
    });
  }

  #end(session: Session, component?: Component): void {
    if (this.#sessions.delete(keyOf(session))) this.#send(session, STATE.end, component);
  }

  #send({ imsi, id }: Session, state: number, component?: Component): void {
    const isResult = component !== undefined && component.kind !== "invoke";
    this.#client.send(isResult ? "Process SS Result" : "Process SS Request", imsi, {
      messageClass: USSD_CLASS,
      sessionId: id,
      sessionState: Buffer.of(state),
      ssInfo: component && encodeComponent(component),
    });
  }
}

function endOf(cause: number | undefined): Refused {
  if (cause === undefined) return new Refused("The phone ended the USSD session");
  return new Refused(`The network failed the USSD session: ${describeCause("gmm", cause)}`, cause);
}

function keyOf({ imsi, id }: Pick<Session, "imsi" | "id">): string {
  return `${imsi} ${id.toString("hex")}`;
}
