import type { Cipher, Codec } from "../../core/lab/resources/values.ts";
import type { Esme } from "./smpp.ts";

/** What the files of `--network` offer a software phone on one cell. */
export interface Offer {
  /** Those that both the MSC and the BSC permit, and that a phone can get. */
  ciphers: Extract<Cipher, `a5_${0 | 1 | 3}`>[];
  /** Each TRX with each codec that it can carry, and the timeslots that can. */
  speech: { trx: number; codec: Exclude<Codec, "hr2">; timeslots: number[] }[];
  /** The cells to which a call can be handed over, each with a codec that suits both. */
  neighbours: { label: string; codec: Exclude<Codec, "hr2"> }[];
  /** Whether phones can send each other an SMS. */
  hasSms: boolean;
  /** The stand-in for each ESME, which is bound, and the numbers that are routed to it. */
  esmes: { esme: Esme; numbers: string[] }[];
  /** A code for each USSD route, and what the answer holds. */
  ussd: { code: string; answer: "msisdn" | "imsi" | "stand-in" }[];
  /** The access points, if the cell has packet data. */
  apns: { apn: string; protocol: "ip" | "ipv6" }[];
  /** What an unknown phone gets: an entry in the HLR, or also service. */
  onDemand?: "entry" | "service";
  /** What the files have besides, and why it cannot be tried. */
  leftOut: string[];
}
