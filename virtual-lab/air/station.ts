// Layer 1, as the rest of a phone sees it. osmo-bts-virtual and the software transceiver each
// provide it in their own way.
import type { Spectrum } from "../../core/virtual-link/air.ts";
import type { Antenna } from "./antenna.ts";
import type { ChannelDescription } from "./channel-description.ts";
import type { PacketChannel, PacketUser } from "./packet-timeslot.ts";

/** The values of the Channel Mode element (TS 44.018 §10.5.2.6). */
export const CHANNEL_MODE = { signalling: 0x00, speech1: 0x01, speech2: 0x21, amr: 0x41 } as const;
export const SACCH_HEADER_BYTES = 2;
export const SACCH_PERIOD_MS = 480;

export type SpeechKind = "fr" | "efr" | "hr" | "amr";

/** The base station of one cell, from when it is switched on until it is switched off. */
export interface Station {
  readonly spectrum: Spectrum;
  /** Of the BCCH carrier. */
  readonly arfcn: number;
  readonly frameNumber: number;
  /** Only an air with bursts has a synchronisation channel to tell it. */
  readonly bsic: number | undefined;
  /** How far the BCCH carrier is below the station's full power. */
  readonly attenuationDb: number;
  readonly canHop: boolean;
  /** Whether a phone can use A5/n here. */
  carriesCipher(algorithm: number): boolean;
  /** Calls `take` once that frame has come, and sends what it gives on the RACH. */
  sendAccessBurst(frameNumber: number, take: () => AccessBurst | undefined): void;
  open(description: ChannelDescription, user: ChannelUser): PhysicalChannel;
  /** Returns the function that leaves it. */
  joinPacketChannel(channel: PacketChannel, user: PacketUser): () => void;
}

export interface AccessBurst {
  accessByte: number;
  antenna: Antenna;
  powerLevel: number;
}

/** What RR has been told to use. The channel reads it for each burst. */
export interface ChannelSettings {
  mode: number;
  /** AMR's active codec set, as frame types in rising order. */
  amrModes: readonly number[];
  /** `algorithm` is the n of A5/n. */
  cipher: { algorithm: number; kc: Buffer } | undefined;
  /** The channel itself changes these two, as the SACCH orders. */
  powerLevel: number;
  timingAdvance: number;
}

/** The phone on a dedicated channel. SACCH frames come and go without their layer 1 header. */
export interface ChannelUser {
  readonly antenna: Antenna;
  readonly settings: ChannelSettings;
  /** A frame waits for the SDCCH or FACCH. */
  readonly hasSignalling: boolean;
  takeSignalling(): Buffer | undefined;
  takeSacch(): Buffer | undefined;
  /** For a SACCH block that nothing else waits for. */
  measurementReport(): Buffer;
  /** An RTP payload, for the next 20 ms. */
  takeSpeech(): Buffer | undefined;
  onSignalling(frame: Buffer): void;
  onSacch(frame: Buffer): void;
  onSpeech(payload: Buffer): void;
}

export interface PhysicalChannel {
  /** How far its downlink is below the station's full power. */
  readonly attenuationDb: number;
  /** Tells it that a frame waits. */
  wake(): void;
  /** Sends nothing but access bursts. Returns whether Physical Information will answer them. */
  startHandoverAccess(reference: number): boolean;
  stopHandoverAccess(): void;
  /** Stops listening at once, and sending when no signalling waits any more. */
  leave(): void;
}

export function speechKindOf(mode: number, { kind }: ChannelDescription): SpeechKind | undefined {
  if (kind !== "tchF" && kind !== "tchH") return undefined;
  if (mode === CHANNEL_MODE.amr) return "amr";
  if (mode === CHANNEL_MODE.speech2) return kind === "tchF" ? "efr" : undefined;
  if (mode !== CHANNEL_MODE.speech1) return undefined;
  return kind === "tchH" ? "hr" : "fr";
}
