import { isDeepStrictEqual } from "node:util";
import { isAtLeast } from "../builds/programs.ts";
import { Refused, UsageError } from "../errors.ts";
import type { Modem } from "../ofono/modem.ts";
import { Element } from "../osmocom/element.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { type Subscriber, SubscriberChoices, type SubscriberOptions } from "./subscriber.ts";

const KIND = { role: "hlr", program: "osmo-hlr", vtyPort: 4258, ctrlPort: 4259 };
const FAILURE = /^% (Error|Cannot|cannot|Failed|No subscriber|.*[iI]nvalid)/;

export class Hlr extends Element {
  /** Subscribers that the HLR has never heard of are let in. */
  acceptAll = false;
  readonly #subscribers = new Map<string, Subscriber>();
  readonly #choices = new SubscriberChoices();

  constructor(scope: TestScope, address: string) {
    super(scope, KIND, address);
  }

  protected override async onStarted(): Promise<void> {
    for (const subscriber of this.#subscribers.values()) await this.#store(subscriber);
  }

  async addSubscriber(modem: Modem, options?: SubscriberOptions): Promise<string> {
    const subscriber = await this.#choices.describe(modem, options);
    const { imsi, msisdn } = subscriber;
    const twin = [...this.#subscribers.values()].find((other) => other.msisdn === msisdn);
    if (twin && twin.imsi !== imsi) {
      throw new Refused(`The number ${msisdn} belongs to IMSI ${twin.imsi} already`);
    }
    // Storing the same again would undo what the test has changed on the VTY.
    const isNews =
      options !== undefined || !isDeepStrictEqual(this.#subscribers.get(imsi), subscriber);
    this.#subscribers.set(imsi, subscriber);
    if (isNews && this.isRunning()) await this.#store(subscriber);
    modem.provisioned = true;
    return subscriber.msisdn;
  }

  async deleteSubscriber(modem: Modem): Promise<void> {
    const imsi = await modem.imsi();
    if (!this.#subscribers.delete(imsi)) throw new UsageError(`${modem.label} is not in the HLR`);
    if (this.isRunning()) await this.#change(imsi, ["delete"]);
    this.#choices.forget(modem);
    modem.provisioned = false;
  }

  protected configuration(): object {
    return { accept_all: this.acceptAll };
  }

  /** A database in memory keeps the keys off every disk. */
  protected override extraArguments(): string[] {
    return ["--database", ":memory:"];
  }

  async #store({ imsi, msisdn, auth }: Subscriber): Promise<void> {
    // This fails harmlessly if the subscriber exists.
    await this.vty(`subscriber imsi ${imsi} create`);
    const fields = [`msisdn ${msisdn}`, "aud2g none", "aud3g none", await this.#authData(auth)];
    await this.#change(
      imsi,
      fields.map((field) => `update ${field}`),
    );
  }

  async #authData(auth: Subscriber["auth"]): Promise<string> {
    if (!auth) return "aud2g none";
    if (auth.algorithm === "milenage") {
      if (!auth.opc) throw new UsageError("The algorithm milenage needs the modem's opc");
      return `aud3g milenage k ${auth.ki} opc ${auth.opc}`;
    }
    // A pool's "xor" is the algorithm of TS 34.108, which newer releases offer only for 3G keys.
    if (auth.algorithm === "xor" && isAtLeast((await this.program()).version, "1.7")) {
      return `aud3g xor-3g k ${auth.ki}`;
    }
    return `aud2g ${auth.algorithm} ki ${auth.ki}`;
  }

  async #change(imsi: string, changes: string[]): Promise<void> {
    const output = await this.vty(...changes.map((change) => `subscriber imsi ${imsi} ${change}`));
    const failure = output.find((line) => FAILURE.test(line));
    if (failure) throw new Refused(`${this.name}, subscriber ${imsi}: ${failure}`);
  }
}
