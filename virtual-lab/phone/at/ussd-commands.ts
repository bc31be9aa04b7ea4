// Unstructured supplementary service data (TS 27.007 §7.15).
import { toUnicode } from "../../../gsm/coding/default-alphabet.ts";
import type { Phone } from "../phone.ts";
import { DEFAULT_ALPHABET, requestUssd } from "../ss/ussd.ts";
import type { AtPort } from "./at-port.ts";

const RESULT = { done: 0, notSupported: 4, timedOut: 5 } as const;
/** The data coding scheme of TS 23.038 §5. */
const UCS2 = 0x48;

export function addUssdCommands(port: AtPort, phone: Phone): void {
  const report = async (code: string): Promise<string> => {
    try {
      const reply = await requestUssd(phone.mobility, code);
      if (!reply) phone.reportTrouble("ussd", "the network ended the dialogue without a reply");
      if (!reply) return String(RESULT.notSupported);
      if (reply.coding > DEFAULT_ALPHABET) return `${RESULT.done},"${reply.text}",${reply.coding}`;
      // ofono's parser knows no escapes, so only hexadecimal digits carry every character.
      const digits = Buffer.from(toUnicode(reply.text), "utf16le").swap16().toString("hex");
      return `${RESULT.done},"${digits.toUpperCase()}",${UCS2}`;
    } catch (error) {
      phone.reportTrouble("ussd", error);
      return String(RESULT.timedOut);
    }
  };
  port.add([
    { match: /^\+CUSD=[012]$/, run: () => [] },
    {
      match: /^\+CUSD=1,"([^"]{1,182})",15$/,
      run: (code) => void report(code).then((result) => port.notify(`+CUSD: ${result}`)),
    },
  ]);
}
