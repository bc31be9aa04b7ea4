import { describeLayer3 } from "../../gsm/capture/layer3.ts";
import { unlessCut } from "../../gsm/capture/sequence.ts";
import type { Refusal } from "../../core/virtual-link/handset.ts";

/** How a test has told the phone to fail. */
export class Failings {
  refuses: readonly Refusal[] = [];
  silentAt: string | undefined;

  /** Whether it is to fall silent at this message. It does so once. */
  isSilencedBy(message: Buffer): boolean {
    if (this.silentAt === undefined) return false;
    const [name] = unlessCut(() => [describeLayer3(message)?.name]);
    if (name !== this.silentAt) return false;
    this.silentAt = undefined;
    return true;
  }
}
