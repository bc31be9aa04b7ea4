import type { Frequency } from "../../core/lab/resources/bands.ts";
import { type Spectrum, spectrumOf } from "../../core/virtual-link/air.ts";
import { SENSITIVITY_DBM } from "../../core/virtual-link/radio-conditions.ts";
import type { Air } from "../air/air.ts";
import { allocatedCarriers } from "../../gsm/coding/hopping.ts";
import type { ChannelDescription, Hopping } from "../air/channel-description.ts";
import { cellAllocationIn } from "../air/common-channels.ts";
import { framesAfter } from "../air/frames.ts";
import { type AirFrame, CHANNEL } from "../../gsm/coding/gsmtap.ts";
import { carrierKey, type PacketChannel, type PacketUser } from "../air/packet-timeslot.ts";
import type { AccessBurst, ChannelUser, PhysicalChannel } from "../air/station.ts";
import { ignoringMalformed } from "../../gsm/coding/reader.ts";
import { BroadcastReceiver, type CommonBlock } from "./broadcast.ts";
import { BurstChannel } from "./burst-channel.ts";
import { BurstCipher } from "./ciphers/burst-cipher.ts";
import { accessBurst } from "./coding/bursts.ts";
import { encodeAccess } from "./coding/signalling.ts";
import { Hoppers } from "./hoppers.ts";
import { PacketSlot } from "./packet-slot.ts";
import { powerDbm } from "./radio.ts";
import type { Host, Tenant, Transmission } from "./timeslots.ts";
import { type Carrier, COMBINATION, FULL_POWER_DBM, TIMESLOTS } from "./trxc.ts";
import type { DownlinkBurst, UplinkBurst, UplinkSlot } from "./trxd.ts";

/** osmo-bts drops speech below -0.5 dB, and access bursts below 5 dB. */
const QUALITY_DB = { good: 30, poor: -10 };

/** In blocks (TS 45.002 §6.3.1.3). */
const BCCH_CYCLE = 8;

export interface StationParts {
  air: Air;
  bcch: Carrier;
  frequency: Frequency;
  hasSeveralCarriers(): boolean;
  mirror(frame: AirFrame): void;
}

/** The cell of an osmo-bts-trx: it hands bursts to the phones that are tuned in, and takes theirs. */
export class BurstStation implements Host {
  readonly spectrum: Spectrum;
  readonly arfcn: number;
  /** The frame whose uplink comes next. */
  frameNumber = 0;
  isLate = false;
  readonly canHop = true;
  readonly #parts: StationParts;
  readonly #broadcast = new BroadcastReceiver();
  readonly #accessRequests = new Map<number, () => AccessBurst | undefined>();
  readonly #tenants = new Map<number, Set<Tenant>>();
  readonly #hoppers = new Hoppers(this);
  readonly #packetSlots = new Map<string, PacketSlot>();
  #cellAllocation: number[] | undefined;
  #broadcastBlocks = 0;

  constructor(parts: StationParts) {
    this.#parts = parts;
    this.spectrum = spectrumOf(parts.frequency.band);
    this.arfcn = parts.frequency.arfcn;
  }

  get bsic(): number | undefined {
    return this.#broadcast.bsic;
  }

  get attenuationDb(): number {
    return this.#parts.bcch.attenuationDb;
  }

  carriesCipher(algorithm: number): boolean {
    return BurstCipher.has(algorithm);
  }

  sendAccessBurst(frameNumber: number, take: () => AccessBurst | undefined): void {
    this.#accessRequests.set(frameNumber, take);
  }

  open(description: ChannelDescription, user: ChannelUser): PhysicalChannel {
    return new BurstChannel(this, this.#placed(description), user);
  }

  joinPacketChannel(channel: PacketChannel, user: PacketUser): () => void {
    const key = `${carrierKey(channel)}/${channel.timeslot}`;
    const slot = this.#packetSlots.get(key) ?? new PacketSlot(this, this.#placed(channel));
    this.#packetSlots.set(key, slot);
    return slot.shared.join(user);
  }

  admit(tenant: Tenant): () => void {
    const { hopping } = tenant.position;
    if (hopping)
      return this.#hoppers.admit(tenant, { ...hopping, arfcns: this.#carriersOf(hopping) });
    const key = tenant.position.arfcn * TIMESLOTS + tenant.position.timeslot;
    const tenants = this.#tenants.get(key) ?? new Set();
    this.#tenants.set(key, tenants.add(tenant));
    return () => tenants.delete(tenant);
  }

  mirror(frame: AirFrame): void {
    this.#parts.mirror(frame);
  }

  receive(carrier: Carrier, burst: DownlinkBurst): void {
    const { timeslot } = burst;
    if (this.#isCommon(carrier, timeslot)) {
      const common = this.#broadcast.receive(burst, carrier.carries(0, COMBINATION.sdcch4));
      if (common) {
        this.mirror({ uplink: false, arfcn: this.arfcn, timeslot, subslot: 0, ...common });
        if (common.channel === CHANNEL.cbch51) this.#parts.air.hearBroadcast(this, common.block);
        else if (this.#isKnownAfter(common)) this.#parts.air.hear(this, common.block);
      }
    }
    for (const tenant of this.#tenantsOn(carrier, timeslot) ?? []) {
      if (!carrier.carries(timeslot, tenant.combinations)) continue;
      ignoringMalformed(() => tenant.receive(burst, carrier));
    }
    if (!this.#hoppers.isEmpty) this.#hoppers.receive(carrier, burst);
  }

  /** What a carrier's receiver gets in the present frame. Of two bursts at once, the stronger wins. */
  uplinkOf(carrier: Carrier): UplinkSlot[] {
    const slots: UplinkSlot[] = [];
    for (let timeslot = 0; timeslot < TIMESLOTS; timeslot++) {
      let burst = this.#isCommon(carrier, timeslot) ? this.#arrival(this.#access()) : undefined;
      for (const tenant of this.#sendersOn(carrier, timeslot) ?? []) {
        const isHeard = tenant.position.hopping
          ? carrier.isOn(timeslot)
          : carrier.carries(timeslot, tenant.combinations);
        const rival = this.#arrival(tenant.transmit(this.frameNumber, carrier));
        if (isHeard && rival && rival.levelDbm >= (burst?.levelDbm ?? -Infinity)) burst = rival;
      }
      if (carrier.combinations.has(timeslot)) slots.push({ timeslot, burst });
    }
    return slots;
  }

  /** A phone reads System Information 1 before it uses a cell that might hop, unless a whole cycle has none. */
  #isKnownAfter({ channel, block }: CommonBlock): boolean {
    if (channel === CHANNEL.bcch) {
      this.#cellAllocation = cellAllocationIn(block) ?? this.#cellAllocation;
      this.#broadcastBlocks++;
    }
    return (
      this.#cellAllocation !== undefined ||
      !this.#parts.hasSeveralCarriers() ||
      this.#broadcastBlocks > BCCH_CYCLE
    );
  }

  #carriersOf({ mobileAllocation, cellAllocation = this.#cellAllocation }: Hopping): number[] {
    return allocatedCarriers(mobileAllocation, cellAllocation ?? []);
  }

  /** In a capture, a channel that hops goes by the carrier that its MAIO selects. */
  #placed<Channel extends Tenant["position"]>(channel: Channel): Channel {
    if (!channel.hopping) return channel;
    const arfcns = this.#carriersOf(channel.hopping);
    return { ...channel, arfcn: arfcns[channel.hopping.maio % arfcns.length] ?? this.arfcn };
  }

  #sendersOn(carrier: Carrier, timeslot: number): Iterable<Tenant> | undefined {
    const fixed = this.#tenantsOn(carrier, timeslot);
    if (this.#hoppers.isEmpty) return fixed;
    return [...(fixed ?? []), ...this.#hoppers.on(carrier, timeslot, this.frameNumber)];
  }

  #isCommon(carrier: Carrier, timeslot: number): boolean {
    return timeslot === 0 && carrier === this.#parts.bcch && carrier.carries(0, COMBINATION.ccch);
  }

  #tenantsOn({ frequency }: Carrier, timeslot: number): Set<Tenant> | undefined {
    return frequency && this.#tenants.get(frequency.arfcn * TIMESLOTS + timeslot);
  }

  /** A request for a frame that the BTS has skipped is lost. */
  #access(): Transmission | undefined {
    const { arfcn, bsic, frameNumber } = this;
    let due: AccessBurst | undefined;
    for (const [wanted, take] of this.#accessRequests) {
      if (framesAfter(wanted, frameNumber) < 0) continue;
      this.#accessRequests.delete(wanted);
      const request = take();
      if (wanted === frameNumber) due = request;
    }
    if (!due || bsic === undefined) return undefined;
    const position = { arfcn, timeslot: 0, subslot: 0, channel: CHANNEL.rach };
    this.mirror({ uplink: true, ...position, frameNumber, block: Buffer.of(due.accessByte) });
    const bits = accessBurst(encodeAccess(due.accessByte, bsic));
    return { ...due, bits, trainingSequence: 0, timingAdvance: 0 };
  }

  /** The way up loses as much as the way down. */
  #arrival(sent: Transmission | undefined): UplinkBurst | undefined {
    if (!sent || sent.antenna.conditions.loss === 1) return undefined;
    const { bits, trainingSequence, antenna, powerLevel, timingAdvance } = sent;
    const pathLossDb = FULL_POWER_DBM - antenna.levelOf(this, 0);
    const levelDbm = powerDbm(this.#parts.frequency.band, powerLevel) - pathLossDb;
    if (levelDbm < SENSITIVITY_DBM) return undefined;
    const delaySymbols = antenna.delaySymbols - timingAdvance;
    const qualityDb = sent.isPoor ? QUALITY_DB.poor : QUALITY_DB.good;
    return { bits, trainingSequence, levelDbm, delaySymbols, qualityDb, isNoisy: sent.isNoisy };
  }
}
