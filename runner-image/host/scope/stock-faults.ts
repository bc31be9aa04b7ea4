// What the checks after a test find in Osmocom's own releases, whichever suite provokes it.
// docs/stock-faults.md names the smallest test for each.
import type { KnownFaults } from "../../../core/lab/config/settings.ts";

export type StockFault = KnownFaults[string] & {
  /** The daemon logs such a line each time, and so leaks no more buffers than it has lines. */
  oncePer: RegExp;
};

function unfreed(program: string, buffer: string, oncePer: RegExp, reason: string): StockFault {
  const message = `^${program}_\\S+ has not freed \\d+ × the message buffer "${buffer}" \\(rule`;
  return { program, reason, message, oncePer };
}

export const STOCK_FAULTS: Record<string, StockFault> = {
  bsc_leaks_late_dtap: unfreed(
    "osmo-bsc",
    "GSM #.# DTAP RCV",
    /\{(CLEARING|WAIT_CLEAR_CMD|WAIT_SCCP_RLSD)\}: Event MT_DTAP not permitted/,
    "osmo-bsc does not free a message for a phone whose connection it is clearing.",
  ),
  bsc_leaks_late_notification: unfreed(
    "osmo-bsc",
    "bssmap: LCLS NOTIFICATION",
    /\{(CLEARING|WAIT_CLEAR_CMD|WAIT_SCCP_RLSD)\}: Event TX_SCCP not permitted/,
    "osmo-bsc does not free an LCLS Notification for a connection that it is clearing.",
  ),
  hlr_leaks_proxied: unfreed(
    "osmo-hlr",
    "IPA Multiplex",
    /VLR<-HLR: forwarding to |client that sent this request not found/,
    "osmo-hlr does not free a message that it passes on from another HLR, or cannot answer.",
  ),
  msc_leaks_reset: unfreed(
    "osmo-msc",
    "bssmap: (reset|clear command)",
    /has not done a proper RESET yet|\{WAIT_RX_RESET(_ACK)?\}: now available/,
    "osmo-msc does not free what it sends to a BSC that has not reset its link.",
  ),
};
