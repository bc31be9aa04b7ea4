import type { PhoneReply, PhoneRequest } from "../../core/virtual-link/phone-service.ts";
import type { Antenna } from "../air/antenna.ts";

/** Radio conditions last while their setter is on the bus, so a killed run leaves none behind. */
export class RadioSettings {
  readonly #setters = new Map<Antenna, string>();

  change(antenna: Antenna, changes: PhoneRequest<"Radio">, client: string): PhoneReply<"Radio"> {
    if (this.#setters.get(antenna) !== client) antenna.reset();
    this.#setters.set(antenna, client);
    antenna.change(changes);
    return { lostBlocks: antenna.lostBlocks };
  }

  forget(client: string): void {
    for (const [antenna, setter] of this.#setters) {
      if (setter !== client) continue;
      this.#setters.delete(antenna);
      antenna.reset();
    }
  }
}
