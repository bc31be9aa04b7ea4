import type { Cipher } from "../../core/resources/values.ts";
import type { Air } from "../air/air.ts";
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
export class Phone {
  readonly air: Air;
  readonly log: (line: string) => void;
  readonly sim: Sim;
  readonly equipment: Equipment;
  readonly radio: Radio;
  readonly mobility: Mobility;
  readonly messages: ShortMessages;
  readonly calls: CallControl;

  constructor(profile: PhoneProfile, air: Air, log: (line: string) => void) {
    this.air = air;
    this.log = log;
    this.sim = new Sim(profile);
    this.equipment = new Equipment(profile.imsi, profile.ciphers);
    this.radio = new Radio(this);
    this.mobility = new Mobility(this);
    this.messages = new ShortMessages(this.radio, this.mobility);
    this.calls = new CallControl(this);
  }
}
