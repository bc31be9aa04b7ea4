// Unstructured supplementary service data (TS 27.007 §7.15).
import type { Phone } from "../phone.ts";
import { requestUssd } from "../ss/ussd.ts";
import type { AtPort } from "./at-port.ts";

const RESULT = { done: 0, notSupported: 4, timedOut: 5 } as const;

export function addUssdCommands(port: AtPort, phone: Phone): void {
  const report = async (code: string): Promise<string> => {
    try {
      const reply = await requestUssd(phone.mobility, code);
      if (!reply) phone.reportTrouble("ussd", "the network ended the dialogue without a reply");
      if (!reply) return String(RESULT.notSupported);
      // ofono's parser knows no escapes, so these three cannot be passed on.
      const text = reply.text.replace(/["\r\0]/g, " ").trimEnd();
      return `${RESULT.done},"${text}",${reply.coding}`;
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
