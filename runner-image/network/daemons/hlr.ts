import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import { ConfigNode } from "../../../gsm/rules/configuration.ts";
import { isAtLeast } from "../../host/builds/programs.ts";
import { Refused, UsageError } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Place } from "../osmocom/element-kind.ts";
import { Element } from "../osmocom/element.ts";
import type { LogLevels } from "../osmocom/log-levels.ts";
import type { Daemon } from "../../host/process/daemon.ts";
import { hasCellsInTheOpen, sharesItsAir } from "../../host/scope/open-air.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { provideDatabase, requireAllSubscribers } from "./database.ts";
import { SmsRouter } from "./sms-router.ts";
import { StrangerGate } from "./stranger-gate.ts";
import { type Subscriber, SubscriberChoices, type SubscriberOptions } from "./subscriber.ts";

const KIND = {
  ...DAEMONS.hlr,
  // Each message from another HLR is logged there.
  reads: (version: string): LogLevels => (isAtLeast(version, "1.3") ? { dgsm: "info" } : {}),
};
const FAILURE = /^% (Error|Cannot|cannot|Failed|No subscriber|.*[iI]nvalid)/;
/** From this release on it routes SMS, and its cause for an unknown IMSI can be set. */
const NEEDS_NO_GATE = "1.8";
const ON_DEMAND = /^\s*subscriber-create-on-demand /m;
const DATABASE = "hlr.db";

export class Hlr extends Element {
  /** Subscribers that the HLR has never heard of are let in. */
  acceptAll = false;
  isOnDemand = false;
  /** On a file of its own it gets a gate only for this. */
  carriesSms = false;
  readonly #subscribers = new Map<string, Subscriber>();
  /** The IMSIs that were added or deleted while it was not running. */
  readonly #pending = new Set<string>();
  readonly #choices = new SubscriberChoices();
  #needsGate = true;
  #isCounted = false;
  #gate: StrangerGate | undefined;

  constructor(scope: TestScope, place: Place) {
    super(scope, KIND, place);
  }

  /** Where it listens, if a gate has taken its place. */
  get hiddenAddress(): string | undefined {
    return this.#gate?.hiddenAddress;
  }

  protected override async launch(values: object, isKeptAlive: () => boolean): Promise<Daemon> {
    this.#needsGate = !isAtLeast((await this.program()).version, NEEDS_NO_GATE);
    return super.launch(values, isKeptAlive);
  }

  protected override async onStarted(): Promise<void> {
    const { scope, file, name } = this;
    if (file && !this.#isCounted)
      await requireAllSubscribers(scope, file, join(scope.scratch, name, DATABASE));
    this.#isCounted = true;
    for (const imsi of this.#pending) {
      this.#pending.delete(imsi);
      const subscriber = this.#subscribers.get(imsi);
      await (subscriber ? this.#store(subscriber) : this.vty(`subscriber imsi ${imsi} delete`));
    }
    await this.#gate?.open();
  }

  override stop(): Promise<void> {
    this.#gate?.close();
    return super.stop();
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
    else if (isNews) this.#pending.add(imsi);
    modem.provisioned = true;
    return subscriber.msisdn;
  }

  makeSubscribersOnDemand(): void {
    this.requireNotStarted("make subscribers on demand");
    this.acceptAll = this.isOnDemand = true;
  }

  async numberOf(modem: Modem): Promise<string | undefined> {
    const record = (await this.vty(`subscriber imsi ${await modem.imsi()} show`)).join("\n");
    const msisdn = /^ *MSISDN: (\d+)/m.exec(record)?.[1];
    if (msisdn === undefined) return undefined;
    modem.setMsisdn(msisdn);
    modem.provisioned = true;
    return msisdn;
  }

  async deleteSubscriber(modem: Modem): Promise<void> {
    const imsi = await modem.imsi();
    const isMade = this.isOnDemand && this.isRunning() && (await this.numberOf(modem));
    if (!this.#subscribers.delete(imsi) && !isMade)
      throw new UsageError(`${modem.label} is not in the HLR`);
    if (this.isRunning()) await this.#change(imsi, ["delete"]);
    else this.#pending.add(imsi);
    this.#choices.forget(modem);
    modem.provisioned = false;
  }

  /** `centre` is the name of a GSUP client. */
  async routeSmsTo(centre: string): Promise<void> {
    if (!this.#needsGate || !this.isRunning())
      return this.configure("hlr", `smsc entity ${centre}`, "exit", `smsc default-route ${centre}`);
    this.scope.run.note(
      `osmo-hlr before ${NEEDS_NO_GATE} cannot route SMS, so the runner did that for it.`,
    );
  }

  protected configuration(): object {
    return { accept_all: this.acceptAll };
  }

  /** Puts it behind a gate, if it is old, or could harm a phone that is not the run's. */
  protected override addedConfig(rendered: string): string[] {
    const { scope, name, address } = this;
    const added = super.addedConfig(rendered);
    if (this.file && !this.carriesSms) return added;
    const admitsAll = [rendered, ...added].some((text) => ON_DEMAND.test(text));
    // Every release refuses a subscriber without keys with cause 2, and one made on demand has none.
    if (!this.#needsGate && !admitsAll && !hasCellsInTheOpen(scope.run.plan)) return added;
    const isSubscriber = (imsi: string): boolean => this.#subscribers.has(imsi);
    const smsRouter = this.#needsGate ? new SmsRouter() : undefined;
    this.#gate ??= new StrangerGate(scope, { name, address, isSubscriber, smsRouter });
    scope.screensPhones ||= admitsAll && sharesItsAir(scope.run.plan);
    return [...added, "hlr", " gsup", `  bind ip ${this.#gate.hiddenAddress}`];
  }

  /** The database gets keys, so it lies in the private folder. A configured one is copied there. */
  protected override extraArguments(config: string): string[] {
    const folder = join(this.scope.scratch, this.name);
    const own = join(folder, DATABASE);
    if (this.file) {
      provideDatabase(this.file, own);
      return ["--database", DATABASE, "--db-upgrade"];
    }
    const lines = readFileSync(config, "utf8").split("\n");
    const named = ConfigNode.parse(lines).child("hlr").text("database");
    if (named !== undefined && !existsSync(own)) {
      const source = resolve(folder, named);
      const parts = ["", "-wal"].filter((part) => existsSync(source + part));
      for (const part of parts) copyFileSync(source + part, own + part);
      const start = parts.length > 0 ? "a copy of" : "an empty database, since there is no";
      this.scope.run.note(`osmo-hlr began with ${start} ${named}.`);
    }
    return ["--database", DATABASE];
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
