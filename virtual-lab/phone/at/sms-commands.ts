// Short messages in PDU mode (TS 27.005). Messages go straight to the host; none is stored.
import { lv, octets } from "../../../gsm/coding/reader.ts";
import type { Phone } from "../phone.ts";
import { SERVICE_CENTRE } from "../../../gsm/coding/sms-relay.ts";
import { SmsRejected } from "../sms/short-messages.ts";
import { AtError, type AtPort, fixedAnswers } from "./at-port.ts";

const CMS_ERROR = { invalidPdu: 304, networkTimeout: 332 } as const;
const TPDU_BYTES = { least: 7, most: 164 };
const STATUS_REPORT = 2;

export function addSmsCommands(port: AtPort, phone: Phone): void {
  /** What arrives before the host has asked for messages waits here (§3.4.1). */
  let early: string[] | undefined = [];
  const startRouting = (): void => {
    for (const indication of early ?? []) port.notify(indication);
    early = undefined;
  };
  const deliver = (centre: Buffer, tpdu: Buffer): void => {
    const code = ((tpdu[0] ?? 0) & 0x03) === STATUS_REPORT ? "+CDS: " : "+CMT: ,";
    const pdu = octets(lv(centre), tpdu).toString("hex").toUpperCase();
    const indication = `${code}${tpdu.length}\r\n${pdu}`;
    if (early) early.push(indication);
    else port.notify(indication);
  };
  phone.messages.on("received", deliver);
  port.onClose(() => phone.messages.off("received", deliver));
  port.add([
    ...fixedAnswers({
      "+CSMS=?": "+CSMS: (1)",
      "+CSMS=1": "+CSMS: 1,1,1",
      "+CSMS?": "+CSMS: 1,1,1,1",
      "+CMGF=?": "+CMGF: (0)",
      "+CMGF=0": "",
      "+CPMS=?": '+CPMS: ("ME"),("ME"),("ME")',
      "+CNMI=?": "+CNMI: (2),(2),(0,2),(1),(0)",
      "+CSCA?": `+CSCA: "${SERVICE_CENTRE}",145`,
      "+CGSMS?": "+CGSMS: 1",
    }),
    { match: /^\+CPMS="/, run: () => "+CPMS: 0,0,0,0,0,0" },
    { match: /^\+(CMMS|CGSMS)=\d|^\+CNMA(=0)?$/, run: () => [] },
    // ofono listens for messages only once it has set the routing and asks for stored ones.
    { match: /^\+CNMI=\d/, run: () => [] },
    { match: "+CMGL=4", run: startRouting },
    // The phone has acknowledged the message by itself.
    { match: /^\+CNMA=[12],\d+$/, takesPdu: true, run: () => [] },
    { match: /^\+CMGS=\d+$/, takesPdu: true, run: (pdu) => submit(phone, pdu) },
  ]);
}

async function submit(phone: Phone, hex: string): Promise<string> {
  const pdu = Buffer.from(hex, "hex");
  const tpdu = pdu.subarray(1 + (pdu[0] ?? 0));
  const fits = tpdu.length >= TPDU_BYTES.least && tpdu.length <= TPDU_BYTES.most;
  if (pdu.length * 2 !== hex.length || !fits) {
    throw new AtError(`+CMS ERROR: ${CMS_ERROR.invalidPdu}`);
  }
  try {
    return `+CMGS: ${await phone.messages.submit(tpdu)}`;
  } catch (error) {
    phone.reportTrouble("sms", error);
    const code = error instanceof SmsRejected ? error.rpCause : CMS_ERROR.networkTimeout;
    throw new AtError(`+CMS ERROR: ${code}`);
  }
}
