// Texts as the TPDUs of a stand-in have them.
import { toUnicode } from "../../../gsm/coding/default-alphabet.ts";
import { alphabetOf, type ShortMessage } from "../../../gsm/coding/tpdu.ts";
import { encodeText, TextAssembly } from "./text.ts";

export class ShortMessages {
  readonly #assembly = new TextAssembly((septets) => toUnicode(septets.toString("latin1")));
  #reference = 0;

  split(text: string, address: string): ShortMessage[] {
    const { coding, parts } = encodeText(text, this.#reference++ % 0x100);
    return parts.map((userData) => ({
      address,
      protocol: 0,
      coding,
      hasHeader: parts.length > 1,
      userData,
    }));
  }

  /** Gives the text once it is whole. `party` is the end of it that its address does not name. */
  join(party: string, { address, coding, userData, hasHeader }: ShortMessage): string | undefined {
    return this.#assembly.add(`${party} ${address}`, alphabetOf(coding), userData, hasHeader);
  }
}
