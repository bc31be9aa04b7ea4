import type { ChannelDescription } from "../air/channel-description.ts";
import { framesAfter } from "../air/frames.ts";
import { CHANNEL } from "../../gsm/coding/gsmtap.ts";
import type { ChannelSettings, ChannelUser, PhysicalChannel } from "../air/station.ts";
import { BlockCollector, BlockSpreader } from "./blocks.ts";
import { ChannelCoder, FILLER } from "./channel-coder.ts";
import { BurstCipher } from "./ciphers/burst-cipher.ts";
import type { Bits } from "./coding/bits.ts";
import { accessBurst, normalBurst, payloadOf } from "./coding/bursts.ts";
import { encodeAccess } from "./coding/signalling.ts";
import { sacchTiming, sdcchTiming } from "./multiframes.ts";
import type { Host, Tenant, Transmission } from "./timeslots.ts";
import { TrafficCollector, TrafficSpreader } from "./traffic.ts";
import { type Carrier, COMBINATION } from "./trxc.ts";
import type { DownlinkBurst } from "./trxd.ts";

/** From the first burst of a signalling block to beyond its last. A half-rate FACCH is the longest. */
const BLOCK_FRAMES = 12;
const SPEECH_FRAMES = 8;

/** One phone on an SDCCH or a TCH, with its SACCH: which burst is what, and its cipher. */
export class BurstChannel implements PhysicalChannel, Tenant {
  readonly position: ChannelDescription;
  readonly combinations: readonly number[];
  attenuationDb: number;
  readonly #host: Host;
  readonly #user: ChannelUser;
  readonly #coder: ChannelCoder;
  readonly #main: {
    downlink: BlockCollector | TrafficCollector;
    uplink: BlockSpreader | TrafficSpreader;
  };
  readonly #sacch: { downlink: BlockCollector; uplink: BlockSpreader };
  readonly #vacate: () => void;
  #keyed: { settings: ChannelSettings["cipher"]; cipher?: BurstCipher | undefined } | undefined;
  #handoverBurst: Bits | undefined;
  #lateAt: number | undefined;
  #isLeaving = false;

  constructor(host: Host, channel: ChannelDescription, user: ChannelUser) {
    const coder = new ChannelCoder(host, channel, user);
    const [sdcch, sacch] = [sdcchTiming(channel), sacchTiming(channel)];
    this.position = channel;
    this.combinations = COMBINATION[channel.kind];
    this.attenuationDb = host.attenuationDb;
    this.#host = host;
    this.#user = user;
    this.#coder = coder;
    this.#main = channel.kind.startsWith("tch")
      ? {
          downlink: new TrafficCollector(channel),
          uplink: new TrafficSpreader(channel, {
            facch: (frame) => coder.nextSignalling(frame),
            speech: (frame, indicatesMode) => coder.nextSpeech(frame, indicatesMode),
            filler: FILLER,
          }),
        }
      : {
          downlink: new BlockCollector(sdcch.downlink),
          uplink: new BlockSpreader(sdcch.uplink, (frame) => coder.nextSignalling(frame) ?? FILLER),
        };
    this.#sacch = {
      downlink: new BlockCollector(sacch.downlink),
      uplink: new BlockSpreader(sacch.uplink, (frame) => coder.nextSacch(frame)),
    };
    this.#vacate = host.admit(this);
  }

  wake(): void {
    // Frames are taken when their turn comes.
  }

  startHandoverAccess(reference: number): boolean {
    const { bsic = 0, frameNumber } = this.#host;
    const block = Buffer.of(reference);
    this.#handoverBurst = accessBurst(encodeAccess(reference, bsic));
    this.#host.mirror({
      ...this.position,
      uplink: true,
      channel: CHANNEL.rach,
      frameNumber,
      block,
    });
    return true;
  }

  stopHandoverAccess(): void {
    this.#handoverBurst = undefined;
  }

  leave(): void {
    this.#isLeaving = true;
    if (this.#handoverBurst) this.#vacate();
  }

  receive({ frameNumber, bits, attenuationDb }: DownlinkBurst, carrier: Carrier): void {
    const [main, sacch] = [this.#main.downlink, this.#sacch.downlink];
    if (this.#isLeaving || !(main.has(frameNumber) || sacch.has(frameNumber))) return;
    const payload = payloadOf(bits, this.position.trainingSequence);
    if (!payload) return;
    this.attenuationDb = carrier.attenuationDb + attenuationDb;
    if (!this.#user.antenna.hears(this.#host, this.attenuationDb)) return;
    this.#cipher?.apply(payload, frameNumber, "downlink");
    const slow = sacch.add(frameNumber, payload);
    if (slow) this.#coder.receiveSacch(slow.coded, frameNumber);
    const block = main.add(frameNumber, payload);
    if (block?.kind === "signalling") this.#coder.receiveSignalling(block.coded, frameNumber);
    else if (block) this.#coder.receiveSpeech(block.coded, frameNumber, block.indicatesMode);
  }

  transmit(frameNumber: number, carrier: Carrier): Transmission | undefined {
    const { timeslot, subslot, trainingSequence } = this.position;
    const { antenna, settings } = this.#user;
    const { powerLevel, timingAdvance } = settings;
    const [main, sacch] = [this.#main.uplink, this.#sacch.uplink];
    if (this.#handoverBurst) {
      if (!main.has(frameNumber) || !carrier.expectsHandover(timeslot, subslot)) return undefined;
      const bits = this.#handoverBurst;
      return { bits, trainingSequence: 0, antenna, powerLevel, timingAdvance: 0 };
    }
    if (this.#isLeaving && !this.#hasMoreToSay(frameNumber)) {
      this.#vacate();
      return undefined;
    }
    const payload = main.payloadFor(frameNumber) ?? sacch.payloadFor(frameNumber);
    if (!payload) return undefined;
    this.#cipher?.apply(payload, frameNumber, "uplink");
    const bits = normalBurst(payload, trainingSequence);
    const isPoor = main instanceof TrafficSpreader && this.#followsLateFrame(frameNumber);
    return { bits, trainingSequence, antenna, powerLevel, timingAdvance, isPoor };
  }

  /** A block that began in a late frame has no speech, and ends some frames after it. */
  #followsLateFrame(frameNumber: number): boolean {
    if (this.#host.isLate) this.#lateAt = frameNumber;
    return isWithin(SPEECH_FRAMES, this.#lateAt, frameNumber);
  }

  #hasMoreToSay(frameNumber: number): boolean {
    return isWithin(BLOCK_FRAMES, this.#coder.signalledAt, frameNumber) || this.#user.hasSignalling;
  }

  get #cipher(): BurstCipher | undefined {
    const { cipher: settings } = this.#user.settings;
    if (this.#keyed?.settings !== settings) {
      this.#keyed = {
        settings,
        cipher: settings && new BurstCipher(settings.algorithm, settings.kc),
      };
    }
    return this.#keyed?.cipher;
  }
}

function isWithin(frames: number, start: number | undefined, frameNumber: number): boolean {
  return start !== undefined && Math.abs(framesAfter(start, frameNumber)) < frames;
}
