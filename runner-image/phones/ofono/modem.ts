import { imsi as imsiSchema } from "../../../core/lab/resources/values.ts";
import type { PlannedModem } from "../../../core/planning/run-plan/format.ts";
import type { Pulse } from "../../../core/waiting/pulse.ts";
import type {
  CallState,
  ContextOptions,
  Plmn,
  Registration,
  Sms,
  UssdText,
  WaitOptions,
} from "../../api/index.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Internet } from "../../packet-data/internet.ts";
import { Broadcasts } from "./broadcasts.ts";
import type { Call } from "./call.ts";
import { Device } from "./device.ts";
import { Messaging } from "./messaging.ts";
import { formatPlmn, isRegisteredOn, NetworkSelection } from "./network-selection.ts";
import type { NetworkView } from "./network-view.ts";
import type { Ofono } from "./ofono.ts";
import type { PacketContext } from "./packet-context.ts";
import { PacketService } from "./packet-service.ts";
import { Power } from "./power.ts";
import type { SoftwarePhone } from "./software-phone.ts";
import { Telephony } from "./telephony.ts";
import { Ussd } from "./ussd.ts";

const SIM_MS = 20_000;
const INFO = ["Manufacturer", "Model", "Revision", "Serial"];

/** What all modems of a test share. */
export interface Surroundings {
  ofono: Ofono;
  network: NetworkView;
  internet: Internet;
}

/** A modem as a test sees it. A software phone is driven through ofono like a real one. */
export class Modem {
  readonly planned: PlannedModem;
  readonly label: string;
  readonly features: string[];
  readonly path: string;
  readonly changed: Pulse;
  readonly callBegan: Pulse;
  readonly software: SoftwarePhone;
  /** Some subscriber register has it. */
  provisioned = false;
  /** The test has made its card one. */
  hasUsim = false;
  /** When the latest `connect` had the modem switched off, by `performance.now()`. */
  connectedAt = 0;
  readonly #scope: TestScope;
  readonly #network: NetworkView;
  readonly #device: Device;
  readonly #power: Power;
  readonly #selection: NetworkSelection;
  readonly #messaging: Messaging;
  readonly #broadcasts: Broadcasts;
  readonly #telephony: Telephony;
  readonly #ussd: Ussd;
  readonly #packets: PacketService;
  #imsi: Promise<string> | undefined;
  #msisdn: string | undefined;
  #ki: string | undefined;
  #messagesSent = 0;

  constructor(scope: TestScope, planned: PlannedModem, { ofono, network, internet }: Surroundings) {
    this.#network = network;
    this.#scope = scope;
    this.planned = planned;
    this.label = planned.label;
    this.features = planned.features ?? [];
    this.path = planned.path;
    this.#ki = scope.run.keys.get(planned.id);
    this.#device = new Device(scope, ofono, planned, { network, imsi: () => this.imsi() });
    this.changed = this.#device.changed;
    this.#power = new Power(this.#device);
    this.#selection = new NetworkSelection(this.#device);
    this.#messaging = new Messaging(this.#device);
    this.#broadcasts = new Broadcasts(this.#device);
    this.#telephony = new Telephony(this.#device);
    this.#ussd = new Ussd(this.#device);
    this.#packets = new PacketService(this.#device, internet, () => this.imsi());
    this.callBegan = this.#telephony.callBegan;
    this.software = this.#device.software;
  }

  imsi(): Promise<string> {
    const known = this.features.includes("sim") ? undefined : this.planned.imsi;
    return (this.#imsi ??= Promise.resolve(known ?? this.#readImsi()).then((imsi) => {
      this.#scope.phones.push({ label: this.label, imsi });
      return imsi;
    }));
  }

  /** A subscriber that the network has made on demand has the number that the network gave it. */
  msisdn(): string {
    const given = this.provisioned ? undefined : this.#listedNumber;
    if (given) return given;
    return (this.#msisdn ??= this.#scope.run.counters.nextMsisdn());
  }

  get #listedNumber(): string | undefined {
    const { phones, numbers } = this.#scope;
    return numbers.get(phones.find(({ label }) => label === this.label)?.imsi ?? "");
  }

  setMsisdn(msisdn: string): void {
    this.#msisdn = msisdn;
  }

  ki(): string | undefined {
    return this.#ki;
  }

  setKi(ki: string): void {
    this.#scope.run.redactor.add(ki);
    this.#ki = ki;
  }

  async info(): Promise<Record<string, string>> {
    const values = Object.entries(await this.#device.properties("Modem"));
    return Object.fromEntries(
      values.filter(([name]) => INFO.includes(name)).map(([name, value]) => [name, String(value)]),
    );
  }

  async connect(plmn?: Plmn): Promise<void> {
    this.#scope.log(`${this.label} connects to ${plmn ? formatPlmn(plmn) : "any network"}`);
    this.#selection.cancel();
    if (this.#scope.screensPhones) await this.imsi();
    await this.#packets.reset();
    this.connectedAt = await this.#power.cycle();
    if (this.#network.hasPacketData && this.features.includes("gprs"))
      await this.#packets.holdBack();
    await this.#messaging.discardUnsent();
    this.#selection.search(plmn);
  }

  async disconnect(): Promise<void> {
    this.#scope.log(`${this.label} switches off`);
    this.#selection.cancel();
    await this.#packets.reset();
    await this.#power.off();
  }

  scan(): Promise<Plmn[]> {
    return this.#selection.scan();
  }

  selectNetwork(plmn?: Plmn): Promise<void> {
    return this.#selection.select(plmn);
  }

  registration(): Promise<Registration> {
    return this.#selection.registration();
  }

  async isRegistered(plmn?: Plmn): Promise<boolean> {
    return isRegisteredOn(await this.registration(), plmn);
  }

  /** For a daemon that confirms it by itself. */
  async claimsRegistration(plmn: Plmn): Promise<boolean> {
    return isRegisteredOn(await this.#selection.told(), plmn);
  }

  /** Its state, for a message about something that it failed to do. */
  async describe(): Promise<string> {
    const { status, plmn } = await this.#selection.told();
    const state = `${this.label} is ${status}${plmn ? ` on ${formatPlmn(plmn)}` : ""}`;
    const since = Date.now() - (performance.now() - this.connectedAt);
    const isSeeking = ["searching", "denied", "unregistered"].includes(status);
    const why = isSeeking ? await this.#device.explain("registration", since) : "";
    const number = this.#listedNumber;
    const isKnown = this.provisioned || number;
    const lack = isKnown ? "" : number === "" ? "without a number" : "missing from the HLR";
    return [state, lack, this.#selection.problem, why].filter(Boolean).join(", ");
  }

  async sendSms(
    recipient: Modem | string,
    text?: string,
    { statusReport = false } = {},
  ): Promise<Sms> {
    const [from, to] = [this.msisdn(), numberOf(recipient)];
    const sms = { from, to, text: text ?? `SMS ${++this.#messagesSent} of ${from}` };
    const parties = recipient instanceof Modem ? [this, recipient] : [this];
    this.#scope.progress(`${this.label} sends an SMS to ${to}`);
    await this.#messaging.send({ ...sms, statusReport }, async () =>
      (await Promise.all(parties.map((party) => party.describe()))).join("; "),
    );
    return sms;
  }

  hasReceivedSms(sms: Sms): Promise<boolean> {
    return this.#messaging.inbox.has(sms);
  }

  receivedSms(): Sms[] {
    return this.#messaging.inbox.messages;
  }

  waitForSms(sms: Sms, options: WaitOptions = {}): Promise<Sms> {
    return this.#messaging.inbox.waitFor(sms, options, () => this.describe());
  }

  listenToBroadcasts(topics: number[]): Promise<void> {
    return this.#broadcasts.listen(topics);
  }

  async waitForBroadcast(text: string, options: WaitOptions = {}): Promise<void> {
    await this.#broadcasts.inbox.waitFor({ text }, options, () => this.describe());
  }

  ussd(code: string): Promise<string> {
    return this.#ussd.begin(code);
  }

  answerUssd(text: string): Promise<string> {
    return this.#ussd.answer(text);
  }

  cancelUssd(): Promise<void> {
    return this.#ussd.cancel();
  }

  waitForUssd(options: WaitOptions = {}): Promise<UssdText> {
    return this.#ussd.waitForText(options, () => this.describe());
  }

  dial(callee: Modem | string): Promise<Call> {
    return this.#telephony.dial(numberOf(callee));
  }

  waitForCall(
    options: WaitOptions & { from?: Modem | string; state?: CallState } = {},
  ): Promise<Call> {
    const { from, state = "incoming", timeoutMs } = options;
    const caller = from instanceof Modem ? from.#telephony : undefined;
    return this.#telephony.waitForCall(
      { from: from && numberOf(from), state },
      { timeoutMs },
      caller,
    );
  }

  calls(): Promise<Call[]> {
    return this.#telephony.calls();
  }

  waitForActiveCall(): Promise<void> {
    return this.#telephony.waitForActiveCall();
  }

  describeCalls(): Promise<string> {
    return this.#telephony.describe();
  }

  emergencyNumbers(): Promise<string[]> {
    return this.#telephony.emergencyNumbers();
  }

  attachPacket(options?: { roaming?: boolean }): Promise<void> {
    this.#scope.progress(`${this.label} attaches to packet data`);
    return this.#packets.attach(options);
  }

  detachPacket(): Promise<void> {
    this.#scope.progress(`${this.label} detaches from packet data`);
    return this.#packets.detach();
  }

  isPacketAttached(): Promise<boolean> {
    return this.#packets.isAttached();
  }

  claimsPacketAttach(): Promise<boolean> {
    return this.#packets.claimsAttach();
  }

  activateContext(options?: ContextOptions): Promise<PacketContext> {
    return this.#packets.activate(options);
  }

  /** When it was last restarted or told to attach, by `performance.now()`. */
  get packetAskedAt(): number {
    return Math.max(this.connectedAt, this.#packets.askedAt);
  }

  async describePacket(): Promise<string> {
    if (await this.claimsPacketAttach()) return `${this.label} says that it is attached`;
    const since = Date.now() - (performance.now() - this.packetAskedAt);
    const why = await this.#device.explain("attach", since);
    return [await this.describe(), "and not attached", why].filter(Boolean).join(", ");
  }

  /** The property appears some time after the interface does. */
  #readImsi(): Promise<string> {
    return this.#power.whilePowered("has no readable SIM", () =>
      this.#scope.until({
        what: "its IMSI",
        timeoutMs: SIM_MS,
        wakeOn: [this.changed],
        check: async () =>
          imsiSchema.safeParse((await this.#device.properties("SimManager")).SubscriberIdentity)
            .data,
      }),
    );
  }
}

function numberOf(party: Modem | string): string {
  return typeof party === "string" ? party : party.msisdn();
}
