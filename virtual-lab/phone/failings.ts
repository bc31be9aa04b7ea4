import { readLayer3 } from "../../gsm/capture/layer3.ts";
import type { Refusal } from "../../core/virtual-link/handset.ts";
import { Tap } from "./tap.ts";

/** How a test has told the phone to fail. */
export class Failings {
  refuses: readonly Refusal[] = [];
  silentAt: string | undefined;
  readonly tap = new Tap();

  /** Whether it is to fall silent at this message. It does so once. */
  isSilencedBy(message: Buffer): boolean {
    if (this.silentAt === undefined) return false;
    const names: string[] = readLayer3(message, true).map(({ name }) => name);
    const wanted =
      this.silentAt === "Status" ? [this.silentAt] : [this.silentAt, `RR ${this.silentAt}`];
    if (!wanted.some((name) => names.includes(name))) return false;
    this.silentAt = undefined;
    return true;
  }
}
