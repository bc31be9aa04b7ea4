// GMM and SM (TS 24.008 §9.4, §9.5) in LLC (TS 44.064) in BSSGP (TS 48.018) in NS (TS 48.016).
import { describeIdentity, isTmsi } from "../coding/identities.ts";
import { decodeFrame, SAPI } from "../coding/llc.ts";
import { ignoringMalformed, octets } from "../coding/reader.ts";
import { readLayer3 } from "./layer3.ts";
import { ELEMENTS } from "./layouts.ts";
import { between, type Content, type Crossing, type Message } from "./message.ts";
import { BSSGP, LLC } from "./names.ts";
import type { Packet } from "./packets.ts";
import type { Parties } from "./parties.ts";

const NS_UNITDATA = 0x00;
export const NS_HEADER = 4;
const UNITDATA = [0x00, 0x01];
/** UL-UNITDATA and SUSPEND. The ports do not tell, since both ends may have the same. */
const UPLINK = [0x01, 0x0b];
/** The type, the TLLI and the quality of service. */
export const UNITDATA_HEADER = 8;
const LOCAL_TLLI = 0xc0;

/** User data is left out. */
export class GbDecoder {
  readonly #parties: Parties;
  /** By TLLI. The SGSN names the IMSI in what it sends. */
  readonly #identities = new Map<string, string>();

  constructor(parties: Parties) {
    this.#parties = parties;
  }

  decode({ payload: datagram, source, destination }: Packet, crossing: Crossing): Message[] {
    const [pdu, type] = [datagram.subarray(NS_HEADER), datagram[NS_HEADER]];
    if (datagram[0] !== NS_UNITDATA || type === undefined) return [];
    const isUplink = UPLINK.includes(type);
    const sgsn = this.#parties.of("SGSN", isUplink ? destination : source);
    const way = between({ ...crossing, isUplink }, this.#parties.of("Phone"), sgsn);
    if (UNITDATA.includes(type))
      return this.#readUnitdata(pdu, isUplink).map((each) => ({ ...way, ...each }));
    const name = BSSGP.get(type);
    if (!name) return [];
    const bytes = Buffer.from(pdu);
    const elements = ELEMENTS.bssgp.read(bytes.subarray(1));
    const tlli = elements.tlli?.toString("hex") ?? "";
    const subscriber = describeIdentity(elements.imsi) ?? this.#identities.get(tlli);
    return [{ ...way, name, key: "", bytes, elements, subscriber }];
  }

  #readUnitdata(pdu: Buffer, isUplink: boolean): (Content & Pick<Message, "subscriber">)[] {
    const tlli = pdu.toString("hex", 1, 5);
    const { imsi, llc } = ELEMENTS.bssgp.read(pdu.subarray(UNITDATA_HEADER));
    const [content] = llc ? readLlc(llc, isUplink) : [];
    const told = describeIdentity(
      content?.name === "Attach Request" ? content.elements.identity : imsi,
    );
    if (told) this.#identities.set(tlli, told);
    if (!content) return [];
    const [subscriber, given] = [this.#identities.get(tlli), content.elements.newIdentity];
    if (subscriber && given && isTmsi(given)) {
      // The P-TMSI that it gives is the phone's next TLLI (TS 23.003 §2.6).
      const top = (given.readUInt8(1) | LOCAL_TLLI).toString(16);
      this.#identities.set(top + given.toString("hex", 2), subscriber);
    }
    return [{ ...content, subscriber }];
  }
}

/** The GMM or SM message in an LLC frame, or else the frame itself unless it has user data. */
export function readLlc(bytes: Buffer, isUplink: boolean): Content[] {
  let contents: Content[] = [];
  ignoringMalformed(() => {
    const frame = decodeFrame(Buffer.from(bytes), isUplink);
    const name = frame.format === "u" && LLC.get(frame.command);
    if (frame.format === "ui")
      contents = frame.sapi === SAPI.gmm ? readLayer3(frame.information, isUplink) : [];
    else if (name) {
      const fields = octets(frame.sapi, Number(frame.isResponse), frame.information);
      contents = [
        { name, key: "", bytes: Buffer.from(bytes), elements: ELEMENTS.llc.read(fields) },
      ];
    }
  });
  return contents;
}
