/**
 * Stands between a BSC and its MSC, so that each can meet messages that the other would not send.
 * The rules judge each message as it was sent.
 */
export interface Relay {
  /** Starts relaying. Call it when the MSC's STP runs. */
  start(): Promise<void>;
  /**
   * From now on, BSSMAP messages of that name have this IE (TS 48.008 §3.2.2), which must be one
   * with a length field. With `ifAbsent`, one that they have already stays.
   */
  setElement(
    message: string,
    element: { identifier: number; value: number[]; ifAbsent?: boolean },
  ): Promise<void>;
}
