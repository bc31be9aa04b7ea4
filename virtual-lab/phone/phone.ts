import { EventEmitter } from "node:events";
import type { Cipher } from "../../core/resources/values.ts";
import type { TroubledService } from "../../core/virtual-link/phone-service.ts";
import type { Air } from "../air/air.ts";
import { Antenna } from "../air/antenna.ts";
import { CallControl } from "./cc/call-control.ts";
import { Equipment } from "./equipment.ts";
import { Mobility } from "./mm/mobility.ts";
import { Radio } from "./rr/radio.ts";
import { Sim, type SimProfile } from "./sim/sim.ts";
import { ShortMessages } from "./sms/short-messages.ts";

export interface PhoneProfile extends SimProfile {
  ciphers?: Cipher[] | undefined;
}

/** A GSM mobile station: its layers, put together. */
export class Phone extends EventEmitter<{
  log: [line: string];
  trouble: [service: TroubledService, reason: string];
}> {
  readonly air: Air;
  readonly log = (line: string): void => void this.emit("log", line);
  readonly sim: Sim;
  readonly antenna = new Antenna();
  readonly equipment: Equipment;
  readonly radio: Radio;
  readonly mobility: Mobility;
  readonly messages: ShortMessages;
  readonly calls: CallControl;

  constructor(profile: PhoneProfile, air: Air, log: (line: string) => void) {
    super();
    this.on("log", log);
    this.air = air;
    this.sim = new Sim(profile);
    this.equipment = new Equipment(profile.imsi, profile.ciphers);
    this.radio = new Radio(this);
    this.mobility = new Mobility(this);
    this.messages = new ShortMessages(this.radio, this.mobility);
    this.calls = new CallControl(this);
  }

  /** Says why something that its user wanted has failed, which ofono would not pass on. */
  reportTrouble(service: TroubledService, reason: unknown): void {
    const text = reason instanceof Error ? reason.message : String(reason);
    this.emit("trouble", service, text);
    this.log(`${service}: ${text}`);
  }
}
