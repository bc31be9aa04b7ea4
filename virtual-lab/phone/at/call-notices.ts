import type { Call } from "../cc/call.ts";
import type { CallControl } from "../cc/call-control.ts";
import type { AtPort } from "./at-port.ts";

/**
 * A bare NO CARRIER is also a final result code. If it crosses a command, ofono takes it for that
 * command's result, keeps the call, and reads every later reply one command late. With the call's
 * number behind it, it is only a notice.
 */
const CALL_ENDED = "NO CARRIER: ";
const REPEAT_MS = 1000;

/** Tells the host that a call has come or gone, and repeats that until it has listed the calls. */
export class CallNotices {
  readonly #port: AtPort;
  readonly #calls: CallControl;
  /** The calls that the host's latest list had, with their numbers there. */
  readonly #listed = new Map<Call, number>();
  #repeating: { notice: string; timer: NodeJS.Timeout } | undefined;

  constructor(port: AtPort, calls: CallControl) {
    this.#port = port;
    this.#calls = calls;
    port.onClose(calls.changed.subscribe(() => this.#review()));
    port.onClose(() => clearInterval(this.#repeating?.timer));
  }

  /** A call gets the lowest free number, so the host must see one gone before it sees the next. */
  list(): ReadonlyMap<Call, number> {
    const gone = this.#gone();
    for (const [call] of gone) this.#listed.delete(call);
    for (const call of gone.length > 0 ? [] : this.#calls.living) {
      if (this.#listed.has(call) || call.state === "call-confirmed") continue;
      let id = 1;
      while (this.callNumbered(id)) id++;
      this.#listed.set(call, id);
    }
    this.#review();
    return this.#listed;
  }

  callNumbered(id: number): Call | undefined {
    return [...this.#listed].find(([, own]) => own === id)?.[0];
  }

  #gone(): [Call, number][] {
    return [...this.#listed].filter(([call]) => !this.#calls.living.includes(call));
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
    const [gone] = this.#gone();
    if (gone) return [CALL_ENDED + gone[1]];
    const { living } = this.#calls;
    const call = living.find((each) => each.state === "call-received" && !this.#listed.has(each));
    if (!call) return [];
    const caller = numberOf(call);
    return living.length > 1 ? [`+CCWA: ${caller},1`] : ["+CRING: VOICE", `+CLIP: ${caller}`];
  }
}

export function numberOf({ number }: Call): string {
  return `"${number.replace("+", "")}",${number.startsWith("+") ? 145 : 129}`;
}
