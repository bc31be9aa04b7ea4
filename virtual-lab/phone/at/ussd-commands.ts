// Unstructured supplementary service data (TS 27.007 §7.15).
import { DEFAULT_ALPHABET, UCS2 } from "../../../gsm/coding/default-alphabet.ts";
import { unpackSeptets } from "../../../gsm/coding/septets.ts";
import { MOST_USSD_OCTETS, textOf, type UssdString } from "../../../gsm/coding/ussd.ts";
import type { Phone } from "../phone.ts";
import type { UssdNews } from "../ss/ussd.ts";
import type { AtPort } from "./at-port.ts";

const RESULT = { text: 0, question: 1, ended: 2, refused: 4, "timed out": 5 } as const;

export function addUssdCommands(port: AtPort, phone: Phone): void {
  const { ussd } = phone;
  const quoted = (string: UssdString): string => {
    if (string.coding > DEFAULT_ALPHABET)
      return `"${string.data.toString("hex")}",${string.coding}`;
    // ofono's parser knows no escapes, so only hexadecimal digits carry every character.
    const wide = Buffer.from(textOf(string), "utf16le").swap16();
    if (wide.length <= MOST_USSD_OCTETS) return `"${wide.toString("hex").toUpperCase()}",${UCS2}`;
    const septets = unpackSeptets(string.data);
    const plain = septets.replaceAll("\0", "").replaceAll('"', "");
    if (plain !== septets)
      phone.reportLimit('ofono takes no @ or " in a USSD text of more than 80 characters');
    return `"${plain}",${string.coding}`;
  };
  const tell = (news: UssdNews): void => {
    if ("reason" in news) phone.reportTrouble("ussd", news.reason);
    port.notify(`+CUSD: ${RESULT[news.kind]}${"string" in news ? `,${quoted(news.string)}` : ""}`);
  };
  ussd.on("news", tell);
  port.onClose(() => ussd.off("news", tell));
  port.add([
    { match: /^\+CUSD=[01]$/, run: () => [] },
    { match: "+CUSD=2", run: () => ussd.cancel() },
    { match: /^\+CUSD=1,"([^"]{1,182})",15$/, run: (text) => void ussd.send(text) },
  ]);
}
