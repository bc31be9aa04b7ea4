// Speech calls (TS 27.007 §6, §7.12, §7.13, §7.18, §C.2.11).
import type { Call, CallState } from "../cc/call.ts";
import type { Phone } from "../phone.ts";
import { type AtCommand, AtError, type AtPort, fixedAnswers } from "./at-port.ts";
import { CallNotices, numberOf } from "./call-notices.ts";

const STATUS = { active: 0, held: 1, dialing: 2, alerting: 3, incoming: 4, waiting: 5 } as const;
const STATUS_OF: Partial<Record<CallState, number>> = {
  active: STATUS.active,
  "call-delivered": STATUS.alerting,
  "call-received": STATUS.incoming,
  "connect-request": STATUS.incoming,
};

export function addCallCommands(port: AtPort, phone: Phone): void {
  const { calls } = phone;
  const notices = new CallNotices(port, calls);
  const statusOf = (call: Call): number => {
    const status = call.isHeld ? STATUS.held : (STATUS_OF[call.state] ?? STATUS.dialing);
    return status === STATUS.incoming && calls.living.length > 1 ? STATUS.waiting : status;
  };
  const list = (): string[] =>
    Array.from(
      notices.list(),
      ([call, id]) =>
        `+CLCC: ${id},${Number(call.isIncoming)},${statusOf(call)},0,0,${numberOf(call)}`,
    );
  const dial = async (number: string): Promise<void> => {
    if (calls.living.some(({ state }) => state !== "active")) throw new Error("it has a call");
    await calls.active?.setHeld(true);
    calls.dial(number);
  };
  const answer = (): void => {
    if (!calls.ringing) throw new AtError("NO CARRIER");
    calls.ringing.answer();
  };
  /** Turns from the present call to the waiting or the held one. */
  const turn = async (leave: (present: Call) => Promise<void> | void): Promise<void> => {
    const other = calls.ringing ?? calls.held;
    const present = calls.living.find((call) => call !== other && !call.isHeld);
    if (present) await leave(present);
    if (other?.isHeld) await other.setHeld(false);
    else other?.answer();
  };
  const sendTones = async (line: string): Promise<void> => {
    const { active } = calls;
    if (!active) throw new Error("it has no active call");
    for (const [, key = ""] of line.matchAll(/="?(.)/g)) await active.sendTone(key);
  };
  const explained = (match: string | RegExp, run: (value: string) => Promise<void>): AtCommand => ({
    match,
    run: (value) =>
      run(value).catch((error: unknown) => {
        phone.reportTrouble("call", error);
        throw new AtError("ERROR");
      }),
  });
  port.add([
    ...fixedAnswers({ "+CRC=1": "", "+CLIP=1": "", "+CCWA=1": "" }),
    { match: "+CLCC", run: list },
    explained(/^D(\+?[\d*#]{1,80})[Ii]?;$/, dial),
    { match: "A", run: answer },
    { match: /^(?:H0?|\+CHUP)$/, run: () => calls.living.forEach((call) => call.hangUp()) },
    { match: "+CHLD=0", run: () => (calls.ringing ?? calls.held)?.hangUp() },
    { match: /^\+CHLD=1(\d)$/, run: (id) => notices.callNumbered(Number(id))?.hangUp() },
    explained("+CHLD=1", () => turn((present) => present.hangUp())),
    explained("+CHLD=2", () => turn((present) => present.setHeld(true))),
    explained(/^((?:;?\+VTS="?[\d*#A-D]"?)+)$/, sendTones),
  ]);
}
