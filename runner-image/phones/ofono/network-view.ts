/**
 * What the test's own daemons know of a subscriber. ofono learns of changes by notices, and a lost
 * one leaves it wrong for good. Each answer is `undefined` if the test has no daemon that can tell.
 */
export interface NetworkView {
  callOf(imsi: string): Promise<NetworkCall | undefined>;
  /** `plmn` is the network that the modem names, as `901-70`. */
  isRegistered(imsi: string, plmn: string | undefined): Promise<boolean | undefined>;
  isPacketAttached(imsi: string): Promise<boolean | undefined>;
  hasContext(imsi: string, apn: string): Promise<boolean | undefined>;
  /** How many contexts any phone has asked for so far. */
  contextRequests(): Promise<number | undefined>;
  readonly hasPacketData: boolean;
}

/** `present` is any state but `active`, or an unknown one. */
export type NetworkCall = "active" | "present" | "gone";
