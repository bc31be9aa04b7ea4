// What a plan needs beyond one machine's loopback interface.
import { isVirtualBts } from "../../lab/resources/claims.ts";
import type { RunPlan } from "./format.ts";

export function realDevices({ resources: { bts, modem } }: RunPlan): string[] {
  const real = [...bts.filter((b) => !isVirtualBts(b)), ...modem.filter((m) => !m.virtual)];
  return real.map(({ label }) => label);
}

export function foreignAddresses({ resources: { ip_address, bts } }: RunPlan): string[] {
  const addresses = [
    ...[...ip_address, ...bts].flatMap(({ addr }) => addr ?? []),
    ...bts.flatMap(({ osmo_trx }) => osmo_trx.trx_ip ?? []),
  ];
  return [...new Set(addresses)].filter((address) => !address.startsWith("127."));
}
