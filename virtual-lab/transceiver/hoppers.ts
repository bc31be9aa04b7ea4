import { carrierIndexAt, type HoppingSequence } from "../../gsm/coding/hopping.ts";
import { ignoringMalformed } from "../../gsm/coding/reader.ts";
import { framesAfter } from "../air/frames.ts";
import type { Tenant } from "./timeslots.ts";
import type { Carrier } from "./trxc.ts";
import type { DownlinkBurst } from "./trxd.ts";

/** Each TRX has its own socket, so a frame of one may be read after the next frame of another. */
const SETTLING_FRAMES = 2;

export interface Hops extends HoppingSequence {
  arfcns: number[];
}

/** The channels of one cell that hop. Each gets the bursts of the carrier that it is tuned to, in their order. */
export class Hoppers {
  readonly #tenants = new Map<Tenant, Hops>();
  readonly #clock: { readonly frameNumber: number };
  #heard: { tenant: Tenant; burst: DownlinkBurst; carrier: Carrier }[] = [];
  #isFlushDue = false;

  constructor(clock: { readonly frameNumber: number }) {
    this.#clock = clock;
  }

  admit(tenant: Tenant, hops: Hops): () => void {
    // With no carrier it would never have a turn, in which to leave.
    if (hops.arfcns.length > 0) this.#tenants.set(tenant, hops);
    return () => this.#tenants.delete(tenant);
  }

  get isEmpty(): boolean {
    return this.#tenants.size === 0;
  }

  on({ frequency }: Carrier, timeslot: number, frameNumber: number): Tenant[] {
    const found = [];
    for (const [tenant, hops] of this.#tenants) {
      if (tenant.position.timeslot !== timeslot) continue;
      const arfcn = hops.arfcns[carrierIndexAt(frameNumber, hops, hops.arfcns.length)];
      if (arfcn === frequency?.arfcn) found.push(tenant);
    }
    return found;
  }

  receive(carrier: Carrier, burst: DownlinkBurst): void {
    if (!carrier.isOn(burst.timeslot)) return;
    for (const tenant of this.on(carrier, burst.timeslot, burst.frameNumber))
      this.#heard.push({ tenant, burst, carrier });
    if (this.#isFlushDue || this.#heard.length === 0) return;
    this.#isFlushDue = true;
    // By then every socket has been read.
    setImmediate(() => this.#flush());
  }

  #flush(): void {
    const age = ({ burst }: { burst: DownlinkBurst }): number =>
      framesAfter(burst.frameNumber, this.#clock.frameNumber);
    const due = this.#heard
      .filter((each) => age(each) >= SETTLING_FRAMES)
      .sort((a, b) => age(b) - age(a));
    this.#heard = this.#heard.filter((each) => age(each) < SETTLING_FRAMES);
    this.#isFlushDue = false;
    for (const { tenant, burst, carrier } of due)
      if (this.#tenants.has(tenant)) ignoringMalformed(() => tenant.receive(burst, carrier));
  }
}
