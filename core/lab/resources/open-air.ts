// Real radios outside a chamber reach strangers' phones and public networks.
import type { Mapping } from "../../documents/tree.ts";
import { isVirtualBts } from "./claims.ts";

export const SHIELDING_REMEDY =
  "If the radios are in a shielded box or on cables, give each the trait chamber in resources.conf. " +
  "A virtual run or a rehearsal (--rehearse) needs none";

export function isBtsInTheOpen(bts: Mapping): boolean {
  return bts.chamber === undefined && !isVirtualBts(bts);
}
