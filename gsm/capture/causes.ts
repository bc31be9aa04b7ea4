// The cause values that a network gives a phone, in words.
import { names } from "../coding/names.ts";

const TABLES = {
  // TS 24.008 §10.5.3.6
  mm: names(`02 IMSI unknown in HLR; 03 illegal MS; 04 IMSI unknown in VLR; 05 IMEI not accepted;
    06 illegal ME; 0b PLMN not allowed; 0c location area not allowed;
    0d roaming not allowed in this location area; 0f no suitable cells in location area;
    11 network failure; 14 MAC failure; 15 synch failure; 16 congestion;
    17 GSM authentication unacceptable; 20 service option not supported;
    21 requested service option not subscribed; 22 service option temporarily out of order;
    26 call cannot be identified`),
  // TS 24.008 §10.5.5.14
  gmm: names(`02 IMSI unknown in HLR; 03 illegal MS; 06 illegal ME; 07 GPRS services not allowed;
    08 GPRS and non-GPRS services not allowed; 09 MS identity cannot be derived by the network;
    0a implicitly detached; 0b PLMN not allowed; 0c location area not allowed;
    0d roaming not allowed in this location area; 0e GPRS services not allowed in this PLMN;
    0f no suitable cells in location area; 11 network failure; 14 MAC failure; 15 synch failure;
    16 congestion; 17 GSM authentication unacceptable; 28 no PDP context activated`),
  // TS 24.008 §10.5.6.6
  sm: names(`08 operator determined barring; 19 LLC or SNDCP failure; 1a insufficient resources;
    1b missing or unknown APN; 1c unknown PDP address or PDP type; 1d user authentication failed;
    1e activation rejected by GGSN; 1f activation rejected, unspecified;
    20 service option not supported; 21 requested service option not subscribed;
    22 service option temporarily out of order; 23 NSAPI already used; 24 regular deactivation;
    25 QoS not accepted; 26 network failure; 27 reactivation requested`),
  // TS 24.008 §10.5.4.11
  cc: names(`01 unassigned number; 03 no route to destination; 06 channel unacceptable;
    08 operator determined barring; 10 normal clearing; 11 user busy; 12 no user responding;
    13 no answer; 15 call rejected; 16 number changed; 19 pre-emption;
    1a non selected user clearing; 1b destination out of order; 1c invalid number format;
    1d facility rejected; 1f normal, unspecified; 22 no channel available;
    26 network out of order; 29 temporary failure; 2a switching equipment congestion;
    2c requested channel not available; 2f resources unavailable;
    32 requested facility not subscribed; 39 bearer capability not authorized;
    3a bearer capability not presently available; 3f service or option not available;
    41 bearer service not implemented; 45 requested facility not implemented;
    4f service or option not implemented; 51 invalid transaction identifier;
    58 incompatible destination; 66 timer expiry; 7f interworking`),
  // TS 24.011 §8.2.5.4
  rp: names(`01 unassigned number; 08 operator determined barring; 0a call barred;
    15 short message transfer rejected; 16 memory capacity exceeded; 1b destination out of order;
    1c unidentified subscriber; 1d facility rejected; 1e unknown subscriber;
    26 network out of order; 29 temporary failure; 2a congestion; 2f resources unavailable;
    32 requested facility not subscribed; 45 requested facility not implemented;
    51 invalid short message reference; 7f interworking`),
  // TS 29.118 §9.4.18
  sgs: names(`00 normal, unspecified; 01 IMSI detached for EPS services;
    02 IMSI detached for EPS and non-EPS services; 03 IMSI unknown;
    04 IMSI detached for non-EPS services; 05 IMSI implicitly detached for non-EPS services;
    06 UE unreachable; 07 message not compatible with the protocol state;
    08 missing mandatory information element; 09 invalid mandatory information;
    0a conditional information element error; 0b semantically incorrect message; 0c message unknown;
    0d mobile terminating CS fallback call rejected by the user; 0e UE temporarily unreachable`),
  // TS 24.011 §8.1.4.2
  cp: names("11 network failure; 16 congestion; 51 invalid transaction identifier"),
};
/** These mean the same in every protocol. */
const PROTOCOL_ERRORS = names(`5f semantically incorrect message; 60 invalid mandatory information;
  61 message type not implemented; 62 message type not compatible with the protocol state;
  63 information element not implemented; 64 conditional IE error;
  65 message not compatible with the protocol state; 6f protocol error`);

export type CauseKind = keyof typeof TABLES;

/** The value in a Cause element of call control (TS 24.008 §10.5.4.11). */
export function causeIn(element: Buffer | undefined): number | undefined {
  // The first octet says whether a recommendation follows it.
  const value = element?.[(element[0] ?? 0) & 0x80 ? 1 : 2];
  return value === undefined ? undefined : value & 0x7f;
}

/** Such as `user busy`. */
export function causeName(kind: CauseKind, code: number): string {
  return wordsFor(kind, code) ?? `cause ${code}`;
}

/** Such as `user busy (cause 17)`. */
export function describeCause(kind: CauseKind, code: number): string {
  return `${wordsFor(kind, code) ?? "an unknown reason"} (cause ${code})`;
}

function wordsFor(kind: CauseKind, code: number): string | undefined {
  return TABLES[kind].get(code) ?? PROTOCOL_ERRORS.get(code);
}
