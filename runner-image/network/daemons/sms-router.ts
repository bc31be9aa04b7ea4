import type { Socket } from "node:net";
import { readGsup, serviceNamedIn, writeGsup } from "../../../gsm/capture/gsup.ts";

const IMSI_UNKNOWN = Buffer.of(2);
const PACKET_DOMAIN = 1;

/** Passes SMS between MSCs and an SMS centre, as osmo-hlr does itself from release 1.8 on. */
export class SmsRouter {
  /** By IMSI. */
  readonly #switches = new Map<string, Socket>();
  #centre: Socket | undefined;

  /** Sees each frame from a client, and says whether it has dealt with it. */
  takes(frame: Buffer, client: Socket): boolean {
    if (serviceNamedIn(frame) === "SMSC") this.#centre = client;
    const message = readGsup(frame);
    if (!message) return false;
    const {
      name,
      key,
      elements: { imsi, domain, messageClass, reference },
    } = message;
    if (name === "Update Location Request" && domain?.[0] !== PACKET_DOMAIN)
      this.#switches.set(key, client);
    if (!this.#centre || !name.includes(" SM ")) return false;
    const next = client === this.#centre ? this.#switches.get(key) : this.#centre;
    next?.write(frame);
    if (name === "Ready for SM Request")
      client.write(writeGsup("Ready for SM Result", { imsi, messageClass, reference }));
    if (name === "MT Forward SM Request" && !next)
      client.write(
        writeGsup("MT Forward SM Error", { imsi, cause: IMSI_UNKNOWN, messageClass, reference }),
      );
    return true;
  }
}
