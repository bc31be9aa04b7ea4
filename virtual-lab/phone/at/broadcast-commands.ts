// Cell broadcast (TS 27.005 §3.3.4, §3.4.1).
import type { Phone } from "../phone.ts";
import { type AtPort, fixedAnswers } from "./at-port.ts";

const TOPIC_AT = 2;

export function addBroadcastCommands(port: AtPort, { mobility }: Phone): void {
  const { broadcasts } = mobility.registration;
  /** Each is a topic, or the first and the last of a range. */
  let wanted: number[][] = [];
  const deliver = (page: Buffer): void => {
    const topic = page.readUInt16BE(TOPIC_AT);
    if (wanted.some(([first = 0, last = first]) => first <= topic && topic <= last))
      port.notify(`+CBM: ${page.length}\r\n${page.toString("hex").toUpperCase()}`);
  };
  broadcasts.on("page", deliver);
  port.onClose(() => broadcasts.off("page", deliver));
  port.add([
    ...fixedAnswers({ "+CSCB=?": "+CSCB: (0)" }),
    {
      match: /^\+CSCB=0(?:,"([\d,-]*)")?$/,
      run(topics = "") {
        wanted = (topics.match(/[^,]+/g) ?? []).map((range) => range.split("-").map(Number));
      },
    },
  ]);
}
