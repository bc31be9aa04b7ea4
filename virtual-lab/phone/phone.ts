import { EventEmitter } from "node:events";
import type { Cipher } from "../../core/lab/resources/values.ts";
import type { PhoneRequest, TroubledService } from "../../core/virtual-link/phone-service.ts";
import type { Air } from "../air/air.ts";
import { Antenna } from "../air/antenna.ts";
import { CallControl } from "./cc/call-control.ts";
import { Equipment } from "./equipment.ts";
import { Failings } from "./failings.ts";
import { shareRadio } from "./gmm/class-b.ts";
import { PacketMobility } from "./gmm/packet-mobility.ts";
import { LogicalLink } from "./llc/logical-link.ts";
import { Mobility } from "./mm/mobility.ts";
import { handleOwnMessages } from "./own-messages.ts";
import { PacketRadio } from "./rlcmac/packet-radio.ts";
import { RADIO_LINK_FAILURE } from "./rr/dedicated-channel.ts";
import { Radio } from "./rr/radio.ts";
import { Sim, type SimProfile } from "./sim/sim.ts";
import { Sessions } from "./sm/sessions.ts";
import { ShortMessages } from "./sms/short-messages.ts";
import { Ussd } from "./ss/ussd.ts";

export interface PhoneProfile extends SimProfile {
  ciphers?: Cipher[] | undefined;
  features?: string[] | undefined;
}

/** A GSM mobile station: its layers, put together. */
export class Phone extends EventEmitter<{
  log: [line: string];
  trouble: [service: TroubledService, reason: string];
  limit: [limit: string];
  note: [text: string];
}> {
  readonly air: Air;
  readonly log = (line: string): void => void this.emit("log", line);
  readonly sim: Sim;
  readonly antenna = new Antenna();
  readonly equipment: Equipment;
  readonly failings = new Failings();
  readonly radio: Radio;
  readonly mobility: Mobility;
  readonly messages: ShortMessages;
  readonly calls: CallControl;
  readonly ussd: Ussd;
  readonly hasPacketData: boolean;
  readonly packetRadio = new PacketRadio(this.antenna);
  readonly link = new LogicalLink(this.packetRadio, this.failings.tap);
  readonly packetMobility: PacketMobility;
  readonly sessions: Sessions;

  constructor(profile: PhoneProfile, air: Air, log: (line: string) => void) {
    super();
    this.on("log", log);
    this.air = air;
    this.sim = new Sim(profile);
    this.equipment = new Equipment(profile.imsi, profile.ciphers);
    this.radio = new Radio(this);
    this.mobility = new Mobility(this);
    this.messages = new ShortMessages(this);
    this.calls = new CallControl(this);
    this.ussd = new Ussd(this);
    this.hasPacketData = profile.features?.includes("gprs") ?? false;
    this.packetMobility = new PacketMobility(this);
    this.sessions = new Sessions(this);
    if (this.hasPacketData) shareRadio(this);
  }

  async change(request: PhoneRequest<"Handset">): Promise<void> {
    const { traits, refuses, silentAt, losesChannel, tmsi, isPaged } = request;
    const { equipment, failings } = this;
    equipment.traits = { ...equipment.traits, ...traits };
    this.sim.highestSequence = traits?.usimSequence ?? this.sim.highestSequence;
    const hasRoomAgain = failings.refuses.includes("sms") && refuses?.includes("sms") === false;
    failings.refuses = refuses ?? failings.refuses;
    failings.silentAt = silentAt ?? failings.silentAt;
    if (tmsi) this.sim.tmsi = Buffer.from(tmsi);
    if (isPaged) this.mobility.registration.answerPaging(this.sim.identity);
    if (losesChannel) this.radio.connection?.drop(RADIO_LINK_FAILURE);
    await handleOwnMessages(this, request);
    if (hasRoomAgain)
      this.messages.announceMemory().catch((error: unknown) => this.reportTrouble("sms", error));
  }

  /** Undoes every `change`. */
  reset(): void {
    this.equipment.traits = {};
    this.failings.refuses = [];
    this.failings.tap.reset();
    this.sim.highestSequence = this.failings.silentAt = undefined;
  }

  /** Says why something that its user wanted has failed, which ofono would not pass on. */
  reportTrouble(service: TroubledService, reason: unknown): void {
    const text = reason instanceof Error ? reason.message : String(reason);
    this.emit("trouble", service, text);
    this.log(`${service}: ${text}`);
  }

  /** It has been asked for what a real phone could do, and it cannot. That ends the test. */
  reportLimit(limit: string): void {
    this.emit("limit", limit);
    this.log(`limit: ${limit}`);
  }

  /** Adds a remark to the test's report. */
  note(text: string): void {
    this.emit("note", text);
  }
}
