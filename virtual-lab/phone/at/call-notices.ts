import type { Call } from "../cc/call.ts";
import type { CallControl } from "../cc/call-control.ts";
import type { AtPort } from "./at-port.ts";

/**
 * A bare NO CARRIER is also a final result code. If it crosses a command, ofono takes it for that
 * command's result, keeps the call, and reads every later reply one command late. With the call's
 * number behind it, it is only a notice.
 */
const CALL_ENDED = "NO CARRIER: 1";
const REPEAT_MS = 1000;

/** Tells the host that a call has come or gone, and repeats that until it has listed the calls. */
export class CallNotices {
  readonly #port: AtPort;
  readonly #calls: CallControl;
  /** The call that the host's latest list had. */
  #listed: Call | undefined;
  #repeating: { notice: string; timer: NodeJS.Timeout } | undefined;

  constructor(port: AtPort, calls: CallControl) {
    this.#port = port;
    this.#calls = calls;
    port.onClose(calls.changed.subscribe(() => this.#review()));
    port.onClose(() => clearInterval(this.#repeating?.timer));
  }

  /** Every call has the number 1, so the host must see one gone before it sees the next. */
  list(): Call | undefined {
    const call = this.#calls.current;
    const isHidden = call?.state === "call-confirmed" || (this.#listed ?? call) !== call;
    this.#listed = isHidden ? undefined : call;
    this.#review();
    return this.#listed;
  }

  #review(): void {
    const lines = this.#due();
    const notice = lines.join();
    if (notice === this.#repeating?.notice) return;
    clearInterval(this.#repeating?.timer);
    this.#repeating = undefined;
    if (lines.length === 0) return;
    const tell = (): void => lines.forEach((line) => this.#port.notify(line));
    this.#repeating = { notice, timer: setInterval(tell, REPEAT_MS) };
    tell();
  }

  #due(): string[] {
    const call = this.#calls.current;
    if (this.#listed) return this.#listed === call ? [] : [CALL_ENDED];
    return call?.state === "call-received" ? ["+CRING: VOICE", `+CLIP: ${numberOf(call)}`] : [];
  }
}

export function numberOf({ number }: Call): string {
  return `"${number.replace("+", "")}",${number.startsWith("+") ? 145 : 129}`;
}
