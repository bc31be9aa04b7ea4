import type { Modem, Sms } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

/**
 * Stands in for an SMS centre on GSUP. It passes on what the test's phones send to each other, and
 * keeps what a phone cannot take until that reports free memory. It sends no status reports.
 */
export interface SmsCentre {
  /** Its address, and the sender of its own messages. */
  readonly number: string;
  /**
   * Resolves when the phone has acknowledged each part. A failure rejects with an error whose
   * `status` is the RP cause, or else GSUP's.
   */
  sendSms(to: Modem, text: string, options?: { from?: string }): Promise<Sms>;
  /** Waits for an SMS that a phone has submitted. Its sender is the MSC's SM-RP-OA. */
  waitForSms(sms: Sms, options?: WaitOptions): Promise<Sms>;
  /** From now on it refuses what phones submit, with this RP cause. Without one, it accepts again. */
  refuseWith(cause?: number): Promise<void>;
}
