// What the checks after a test find in Osmocom's own releases, whichever suite provokes it.
// docs/known-faults.md names the smallest test for each.
import type { KnownFaults } from "../../core/config/settings.ts";

function unfreed(program: string, what: string, reason: string): KnownFaults[string] {
  return { program, reason, message: `^${program}_\\S+ has not freed \\d+ × (${what}) \\(rule` };
}

export const STOCK_FAULTS: KnownFaults = {
  bsc_leaks_late_dtap: unfreed(
    "osmo-bsc",
    'the message buffer "(GSM #.# DTAP RCV|bssmap: LCLS NOTIFICATION)"',
    "osmo-bsc does not free a message for a phone whose connection it is clearing.",
  ),
  msc_leaks_reset: unfreed(
    "osmo-msc",
    'the message buffer "bssmap: (reset|clear command)"',
    "osmo-msc does not free what it sends to a BSC that has not reset its link.",
  ),
};
