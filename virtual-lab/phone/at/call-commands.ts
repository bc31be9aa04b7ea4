// Speech calls (TS 27.007 §6, §7.18).
import type { Call, CallState } from "../cc/call.ts";
import type { Phone } from "../phone.ts";
import { AtError, type AtPort, fixedAnswers } from "./at-port.ts";

const STATUS = { active: 0, dialing: 2, alerting: 3, incoming: 4 } as const;
const STATUS_OF: Partial<Record<CallState, number>> = {
  active: STATUS.active,
  "call-delivered": STATUS.alerting,
  "call-received": STATUS.incoming,
  "connect-request": STATUS.incoming,
};

export function addCallCommands(port: AtPort, { calls }: Phone): void {
  let announced: Call | undefined;
  let listedAsActive: Call | undefined;
  port.onClose(
    calls.changed.subscribe(() => {
      const call = calls.current;
      // ofono polls the list until a call is active, and would take this for the poll's result.
      if (listedAsActive && listedAsActive !== call) {
        listedAsActive = undefined;
        port.notify("NO CARRIER");
      }
      if (call?.state !== "call-received" || call === announced) return;
      announced = call;
      port.notify("+CRING: VOICE");
      port.notify(`+CLIP: ${describeNumber(call)}`);
    }),
  );
  const list = (): string[] => {
    const call = calls.current;
    listedAsActive = call?.state === "active" ? call : undefined;
    if (!call || call.state === "call-confirmed") return [];
    const status = STATUS_OF[call.state] ?? STATUS.dialing;
    return [`+CLCC: 1,${Number(call.isIncoming)},${status},0,0,${describeNumber(call)}`];
  };
  const dial = (number: string): void => {
    if (calls.current) throw new AtError("ERROR");
    calls.dial(number);
  };
  const answer = (): void => {
    if (calls.current?.state !== "call-received") throw new AtError("NO CARRIER");
    calls.current.answer();
  };
  const hangUp = (): void => {
    listedAsActive = undefined;
    calls.current?.hangUp();
  };
  port.add([
    ...fixedAnswers({ "+CRC=1": "", "+CLIP=1": "" }),
    { match: "+CLCC", run: list },
    { match: /^D(\+?[\d*#]{1,80})[Ii]?;$/, run: dial },
    { match: "A", run: answer },
    { match: /^(?:H0?|\+CHUP|\+CHLD=(?:0|1|11))$/, run: hangUp },
  ]);
}

function describeNumber({ number }: Call): string {
  return `"${number.replace("+", "")}",${number.startsWith("+") ? 145 : 129}`;
}
