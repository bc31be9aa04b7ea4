// GMM and SM (TS 24.008 §9.4, §9.5) in LLC (TS 44.064) in BSSGP (TS 48.018) in NS (TS 48.016).
import { causeName } from "./causes.ts";
import { mobileIdentity } from "./layer3.ts";
import { between, lengthValue, names, type Content, type Message } from "./message.ts";

/** The SGSN's. Wireshark takes this port for Gb, and does not know Osmocom's usual 23000. */
export const GB_PORT = 2157;

const NS_UNITDATA = 0x00;
const NS_HEADER = 4;
const BSSGP = { downlink: 0x00, uplink: 0x01, paging: 0x06, suspend: 0x0b } as const;
/** The type, the TLLI and the quality of service. */
const UNITDATA_HEADER = 8;
const IE = { imsi: 0x0d, llc: 0x0e, tlli: 0x1f } as const;
const [SAPI_GMM, UI_FORMAT, ENCRYPTED, LLC_HEADER, FCS_BYTES] = [1, 0b110, 0x02, 3, 3];
const PROTOCOL = { gmm: 0x8, sm: 0xa } as const;
const APN_ELEMENT = 0x28;

const GMM = names(`01 Attach Request; 02 Attach Accept; 03 Attach Complete; 04 Attach Reject;
  05 Detach Request; 06 Detach Accept; 08 Routing Area Update Request;
  09 Routing Area Update Accept; 0a Routing Area Update Complete; 0b Routing Area Update Reject;
  10 P-TMSI Reallocation Command; 11 P-TMSI Reallocation Complete;
  12 Authentication and Ciphering Request; 13 Authentication and Ciphering Response;
  14 Authentication and Ciphering Reject; 15 Identity Request; 16 Identity Response;
  1c Authentication and Ciphering Failure; 20 GMM Status; 21 GMM Information`);
const SM = names(`41 Activate PDP Context Request; 42 Activate PDP Context Accept;
  43 Activate PDP Context Reject; 46 Deactivate PDP Context Request;
  47 Deactivate PDP Context Accept; 55 SM Status`);

/** User data is left out. */
export class GbDecoder {
  /** By TLLI. The SGSN names the IMSI in what it sends. */
  readonly #identities = new Map<number, string>();

  decode(datagram: Buffer): Message[] {
    if (datagram[0] !== NS_UNITDATA) return [];
    const pdu = datagram.subarray(NS_HEADER);
    const type = pdu.readUInt8(0);
    if (type === BSSGP.uplink || type === BSSGP.downlink) return this.#decodeUnitdata(pdu);
    if (type !== BSSGP.paging && type !== BSSGP.suspend) return [];
    const elements = elementsOf(pdu.subarray(1));
    const [imsi, tlli] = [elements.get(IE.imsi), elements.get(IE.tlli)?.readUInt32BE()];
    const subscriber = imsi ? mobileIdentity(imsi) : this.#identities.get(tlli ?? -1);
    const name = type === BSSGP.paging ? "Packet Paging" : "Suspend";
    return [{ name, subscriber, ...between("Phone", "SGSN", type === BSSGP.suspend) }];
  }

  #decodeUnitdata(pdu: Buffer): Message[] {
    const tlli = pdu.readUInt32BE(1);
    const elements = elementsOf(pdu.subarray(UNITDATA_HEADER));
    const [imsi, llc] = [elements.get(IE.imsi), elements.get(IE.llc)];
    const message = llc && signallingIn(llc);
    const content = message && describe(message);
    const told = content?.name === "Attach Request" ? content.detail : imsi && mobileIdentity(imsi);
    if (told) this.#identities.set(tlli, told);
    if (!content) return [];
    const subscriber = this.#identities.get(tlli);
    // The P-TMSI that it gives is the phone's next TLLI (TS 23.003 §2.6).
    const next = /^P-TMSI (\w+)/.exec(content.detail ?? "")?.[1];
    if (next && subscriber)
      this.#identities.set((parseInt(next, 16) | 0xc0000000) >>> 0, subscriber);
    return [{ ...content, subscriber, ...between("Phone", "SGSN", pdu[0] === BSSGP.uplink) }];
  }
}

/** A length has one octet if its highest bit is set, and else two (TS 48.016 §10.1.2). */
function elementsOf(bytes: Buffer): Map<number, Buffer> {
  const elements = new Map<number, Buffer>();
  for (let at = 0; at + 1 < bytes.length;) {
    const isShort = (bytes.readUInt8(at + 1) & 0x80) !== 0;
    const length = isShort ? bytes.readUInt8(at + 1) & 0x7f : bytes.readUInt16BE(at + 1);
    const start = at + (isShort ? 2 : 3);
    elements.set(bytes.readUInt8(at), bytes.subarray(start, start + length));
    at = start + length;
  }
  return elements;
}

function signallingIn(llc: Buffer): Buffer | undefined {
  const [address = 0, control = 0, more = 0] = llc;
  const isReadable =
    (address & 0x0f) === SAPI_GMM && control >> 5 === UI_FORMAT && !(more & ENCRYPTED);
  return isReadable ? llc.subarray(LLC_HEADER, -FCS_BYTES) : undefined;
}

function describe(message: Buffer): Content | undefined {
  const protocol = message.readUInt8(0) & 0x0f;
  const table = protocol === PROTOCOL.gmm ? GMM : protocol === PROTOCOL.sm ? SM : undefined;
  const name = table?.get(message.readUInt8(1));
  return name === undefined ? undefined : { name, detail: detailOf(name, message) };
}

function detailOf(name: string, message: Buffer): string | undefined {
  const skipping = (at: number): number => at + 1 + message.readUInt8(at);
  switch (name) {
    case "Attach Request":
      return mobileIdentity(lengthValue(message, skipping(2) + 3));
    case "Attach Accept":
    case "Routing Area Update Accept":
      return ptmsiIn(message);
    case "Attach Reject":
    case "Routing Area Update Reject":
      return causeName("gmm", message.readUInt8(2));
    case "Activate PDP Context Reject":
    case "Deactivate PDP Context Request":
      return causeName("sm", message.readUInt8(2));
    case "Activate PDP Context Request": {
      const at = skipping(skipping(4));
      return message[at] === APN_ELEMENT ? apnOf(lengthValue(message, at + 1)) : undefined;
    }
    default:
      return undefined;
  }
}

/** TS 23.003 §9.1 */
function apnOf(bytes: Buffer): string {
  const labels: string[] = [];
  for (let at = 0; at < bytes.length; at += 1 + bytes.readUInt8(at)) {
    labels.push(lengthValue(bytes, at).toString("latin1"));
  }
  return labels.join(".");
}

/** By the beginning of its element: the identifier, the length and the type of identity. */
function ptmsiIn(message: Buffer): string | undefined {
  const at = message.indexOf(Buffer.of(0x18, 5, 0xf4));
  return at < 0 ? undefined : `P-TMSI ${message.toString("hex", at + 3, at + 7)}`;
}
