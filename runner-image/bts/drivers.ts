import type { BtsDriver } from "./driver.ts";
import { virtualBts } from "./virtual.ts";

/** By the `type` of a BTS in the pool. */
export const BTS_DRIVERS: Readonly<Record<string, BtsDriver>> = {
  "osmo-bts-virtual": virtualBts,
};
