import { isSequenced } from "../../../gsm/coding/layer3.ts";
import type { Equipment } from "../equipment.ts";

/** N(SD), by which the MSC drops what is repeated after a change of channel (TS 24.007 §11.2.3.2.3). */
export class SendNumbering {
  readonly #equipment: Equipment;
  #next = 0;

  constructor(equipment: Equipment) {
    this.#equipment = equipment;
  }

  stamp(message: Buffer): Buffer {
    if (!isSequenced(message.readUInt8() & 0x0f)) return message;
    const numbered = Buffer.from(message);
    const modulus = this.#equipment.traits.revision === "phase2" ? 2 : 4;
    numbered[1] = message.readUInt8(1) | ((this.#next++ % modulus) << 6);
    return numbered;
  }
}
