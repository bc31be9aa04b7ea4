import type { Mncc } from "../../../gsm/coding/mncc.ts";
import type { RtpPacket } from "../../phones/speech/rtp.ts";
import type { RtpPort } from "./rtp-port.ts";

/** TS 24.008 §10.5.4.11 */
export const CAUSE = {
  unassigned: 1,
  normal: 16,
  busy: 17,
  notResponding: 18,
  noAnswer: 19,
  outOfOrder: 38,
  noSuchBearer: 65,
};

export type Offer = Pick<Mncc, "called" | "calling" | "bearer" | "sdp">;

/** One end of a call through the PBX. Its peer calls these methods. */
export interface Party {
  peer: Party | undefined;
  /** That of a phone. */
  readonly port?: RtpPort | undefined;
  peerRings(): void;
  peerAnswers(): void;
  peerClears(cause: number): void;
  peerPresses(key: string): void;
  peerSays(frame: RtpPacket): void;
}

export function join(caller: Party, callee: Party): void {
  caller.peer = callee;
  callee.peer = caller;
}

/** Ends the call for the other side. */
export function leave(party: Party, cause: number): void {
  const { peer } = party;
  party.peer = undefined;
  if (!peer) return;
  peer.peer = undefined;
  peer.peerClears(cause);
}
