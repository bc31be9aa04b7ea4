import type { Modem } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

/** A last text, or a text that asks for one of its choices. */
export type UssdMenu = string | { text: string; choices: { [answer: string]: UssdMenu } };

/** Stands in for an external USSD entity of an HLR. */
export interface Euse {
  /** Serves this code. An unknown code or choice ends the dialogue with an error. */
  setMenu(code: string, menu: UssdMenu): Promise<void>;
  /** Begins a dialogue that shows the phone a text. It does not wait for the phone. */
  notify(modem: Modem, text: string): Promise<void>;
  /** Begins a dialogue that asks the phone something, and returns the answer. */
  ask(modem: Modem, text: string, options?: WaitOptions): Promise<string>;
}
