// GTP-C between the SGSN and the GGSN (TS 29.060 §6, §7.3).
import { between, names, type Message } from "./message.ts";

export const GTP_CONTROL_PORT = 2123;

const VERSION = 1;
const [HEADER, OPTIONAL_FIELDS, HAS_OPTIONAL_FIELDS] = [8, 4, 0x07];
const CAUSE_ELEMENT = 1;
/** §7.7.1: the causes of acceptance lie between these. */
const ACCEPTED = { first: 128, last: 191 };

const TYPES = names(`10 Create PDP Context Request; 11 Create PDP Context Response;
  12 Update PDP Context Request; 13 Update PDP Context Response;
  14 Delete PDP Context Request; 15 Delete PDP Context Response`);
const CAUSES = names(`c0 non-existent; c7 no resources available; c8 service not supported;
  cc system failure; d1 user authentication failed; d3 all dynamic addresses are occupied;
  db missing or unknown APN; dc unknown PDP address or PDP type`);

export class GtpDecoder {
  /** Only an SGSN creates contexts. Either side may ask for the rest. */
  readonly #sgsns = new Set<string>();

  decode(datagram: Buffer, source: string): Message[] {
    const flags = datagram.readUInt8(0);
    const name = flags >> 5 === VERSION ? TYPES.get(datagram.readUInt8(1)) : undefined;
    if (name === undefined) return [];
    if (name === "Create PDP Context Request") this.#sgsns.add(source);
    const body = datagram.subarray(HEADER + (flags & HAS_OPTIONAL_FIELDS ? OPTIONAL_FIELDS : 0));
    const cause = name.endsWith("Response") && body[0] === CAUSE_ELEMENT ? body[1] : undefined;
    const abnormal = cause !== undefined && (cause < ACCEPTED.first || cause > ACCEPTED.last);
    const detail = abnormal ? (CAUSES.get(cause) ?? `cause ${cause}`) : undefined;
    return [{ name, detail, abnormal, ...between("SGSN", "GGSN", this.#sgsns.has(source)) }];
  }
}
