// MNCC, between an MSC and its PBX. A capture has the copies that the runner's PBX makes.
import { encodeNumber } from "../coding/identities.ts";
import { decodeMncc } from "../coding/mncc.ts";
import type { Content, Message } from "./message.ts";

const LAST_OCTET = 0x80;

/** Its key is its call reference. Numbers and the cause are coded as in TS 24.008. */
export function readMncc(datagram: Buffer): (Content & Pick<Message, "subscriber">)[] {
  const bytes = Buffer.from(datagram);
  const message = decodeMncc(bytes);
  if (!message) return [];
  const { name, called, calling, cause, keypad, imsi, rtp, payloadType = 0 } = message;
  const elements: Content["elements"] = {
    ...(called !== undefined && { calledNumber: encodeNumber(called) }),
    ...(calling !== undefined && { callingNumber: encodeNumber(calling) }),
    ...(cause !== undefined && { cause: Buffer.of(LAST_OCTET, LAST_OCTET | cause) }),
    ...(keypad && { keypad: Buffer.from(keypad, "latin1") }),
    ...(rtp && {
      localAddress: Buffer.from(rtp.address.split(".").map(Number)),
      localPort: Buffer.of(rtp.port >> 8, rtp.port),
      payloadType: Buffer.of(payloadType),
    }),
  };
  const key = message.callReference.toString(16);
  return [{ name, key, bytes, elements, subscriber: imsi && `IMSI ${imsi}` }];
}
