import type { Air } from "../air/air.ts";
import { encodeFrame } from "../../gsm/coding/gsmtap.ts";
import { GSMTAP_PORT } from "../../gsm/capture/interfaces.ts";
import { BTS_PORT_OFFSET, TRX_PORT } from "../../core/virtual-link/transceiver.ts";
import { BurstStation } from "./burst-station.ts";
import { FrameClock } from "./clock.ts";
import { Carrier, obey } from "./trxc.ts";
import { decodeDownlink, encodeUplink, versionOf } from "./trxd.ts";

/** `from` is one of the transceiver's own ports. */
export type Send = (datagram: Buffer | string, from: number, to: Endpoint) => void;

export interface Endpoint {
  address: string;
  port: number;
}

interface PoweredOn {
  btsAddress: string;
  station: BurstStation;
  clock: FrameClock;
  hasDownlink: boolean;
}

/**
 * A transceiver for one osmo-bts-trx, without its sockets. The downlink sets the pace: each frame of
 * it is answered with one of the uplink, so a stall on either side delays signalling and loses none.
 */
export class Transceiver {
  readonly #air: Air;
  readonly #send: Send;
  /** By TRX number. */
  readonly #carriers = new Map<number, Carrier>();
  #on: PoweredOn | undefined;

  constructor(air: Air, send: Send) {
    this.#air = air;
    this.#send = send;
  }

  receiveControl(trx: number, datagram: Buffer, sender: Endpoint): void {
    const carrier = this.#carriers.get(trx) ?? new Carrier();
    this.#carriers.set(trx, carrier);
    const response = obey(datagram, {
      carrier,
      powerOn: () => this.#powerOn(sender.address),
      powerOff: () => this.powerOff(),
    });
    if (response !== undefined) this.#send(response, TRX_PORT.control(trx), sender);
  }

  receiveData(trx: number, datagram: Buffer): void {
    const [on, carrier] = [this.#on, this.#carriers.get(trx)];
    if (!on || !carrier) return;
    for (const burst of decodeDownlink(datagram)) {
      // Only the BCCH carrier sends in every frame.
      if (trx === 0 && (burst.frameNumber !== on.station.frameNumber || !on.hasDownlink)) {
        if (on.hasDownlink) this.#sendUplink(on, versionOf(datagram));
        on.hasDownlink = true;
        on.station.frameNumber = burst.frameNumber;
        on.clock.noteDownlink(burst.frameNumber);
        on.station.isLate = on.clock.isLate;
      }
      on.station.receive(carrier, burst);
    }
  }

  powerOff(): void {
    if (!this.#on) return;
    this.#on.clock.stop();
    this.#air.lose(this.#on.station);
    this.#on = undefined;
    for (const carrier of this.#carriers.values()) carrier.reset();
  }

  /** A BTS may ask twice. */
  #powerOn(btsAddress: string): boolean {
    const bcch = this.#carriers.get(0);
    if (!bcch?.frequency) return false;
    const toBts = (datagram: Buffer | string, port: number): void =>
      this.#send(datagram, TRX_PORT.clock, { address: btsAddress, port });
    this.#on ??= {
      btsAddress,
      station: new BurstStation({
        air: this.#air,
        bcch,
        frequency: bcch.frequency,
        hasSeveralCarriers: () => this.#carriers.size > 1,
        mirror: (frame) => toBts(encodeFrame(frame), GSMTAP_PORT),
      }),
      clock: new FrameClock((text) => toBts(text, TRX_PORT.clock + BTS_PORT_OFFSET)),
      hasDownlink: false,
    };
    return true;
  }

  /** In the version of the downlink: a BTS that keeps to version 0 does not say so. */
  #sendUplink({ btsAddress: address, station }: PoweredOn, version: number): void {
    for (const [trx, carrier] of this.#carriers) {
      const frame = { version, trx, frameNumber: station.frameNumber };
      const port = TRX_PORT.data(trx);
      for (const datagram of encodeUplink({ ...frame, slots: station.uplinkOf(carrier) })) {
        this.#send(datagram, port, { address, port: port + BTS_PORT_OFFSET });
      }
    }
  }
}
