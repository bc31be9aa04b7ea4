// Speech calls (TS 27.007 §6, §7.18).
import type { CallState } from "../cc/call.ts";
import type { Phone } from "../phone.ts";
import { AtError, type AtPort, fixedAnswers } from "./at-port.ts";
import { CallNotices, numberOf } from "./call-notices.ts";

const STATUS = { active: 0, dialing: 2, alerting: 3, incoming: 4 } as const;
const STATUS_OF: Partial<Record<CallState, number>> = {
  active: STATUS.active,
  "call-delivered": STATUS.alerting,
  "call-received": STATUS.incoming,
  "connect-request": STATUS.incoming,
};

export function addCallCommands(port: AtPort, phone: Phone): void {
  const { calls } = phone;
  const notices = new CallNotices(port, calls);
  const list = (): string[] => {
    const call = notices.list();
    if (!call) return [];
    const status = STATUS_OF[call.state] ?? STATUS.dialing;
    return [`+CLCC: 1,${Number(call.isIncoming)},${status},0,0,${numberOf(call)}`];
  };
  const dial = (number: string): void => {
    if (!calls.current) return calls.dial(number);
    phone.reportLimit("a software phone has one call at a time, and cannot hold it for another");
    throw new AtError("ERROR");
  };
  const answer = (): void => {
    if (calls.current?.state !== "call-received") throw new AtError("NO CARRIER");
    calls.current.answer();
  };
  port.add([
    ...fixedAnswers({ "+CRC=1": "", "+CLIP=1": "" }),
    { match: "+CLCC", run: list },
    { match: /^D(\+?[\d*#]{1,80})[Ii]?;$/, run: dial },
    { match: "A", run: answer },
    { match: /^(?:H0?|\+CHUP|\+CHLD=(?:0|1|11))$/, run: () => calls.current?.hangUp() },
  ]);
}
