// Speech in GSMTAP.
import { CHANNEL } from "../../gsm/coding/gsmtap.ts";
import type { ChannelDescription } from "./channel-description.ts";
import type { SpeechKind } from "./station.ts";

/** The octet that goes before an RTP payload. */
const CODECS: Record<SpeechKind, number> = { fr: 0, efr: 1, amr: 2, hr: 3 };

export function speechChannelOf({ kind }: ChannelDescription): number {
  return kind === "tchH" ? CHANNEL.speechH : CHANNEL.speechF;
}

export function speechBlock(kind: SpeechKind, payload: Buffer): Buffer {
  return Buffer.concat([Buffer.of(CODECS[kind]), payload]);
}
