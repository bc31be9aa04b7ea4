// Where a transceiver and its osmo-bts-trx find each other.
import { type Mapping, valueAt } from "../documents/tree.ts";
import { hasSoftwareTransceiver } from "../lab/resources/claims.ts";

/** The most that a pool allows. */
export const MOST_TRX = 16;
export const TRX_PORT = {
  clock: 5700,
  control: (trx: number): number => 5701 + 2 * trx,
  data: (trx: number): number => 5702 + 2 * trx,
};
/** The BTS's ports are that much higher. */
export const BTS_PORT_OFFSET = 100;

/** From a BTS's settings. */
export function transceiverAddressOf(bts: Mapping): string | undefined {
  const address = valueAt(bts, ["osmo_trx", "trx_ip"]) ?? bts.addr;
  return typeof address === "string" ? address : undefined;
}

/** The addresses at which the virtual lab must offer a transceiver to these BTS. */
export function softwareTransceiversOf(stations: readonly Mapping[]): string[] {
  const addresses = stations.filter(hasSoftwareTransceiver).map(transceiverAddressOf);
  return [...new Set(addresses)].filter((address) => address !== undefined);
}
