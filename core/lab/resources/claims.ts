// A claim names a real thing. Two entries with a claim in common are never held at once, however
// they are labelled, ordered or edited.
import { isList, valueAt, type Mapping } from "../../documents/tree.ts";
import type { Frequency } from "./bands.ts";
import { VIRTUAL_BTS } from "./bts-types.ts";
import { canonicalType, SOFTWARE_TRANSCEIVER, VIRTUAL_MODEM } from "./kinds.ts";
import { parseStripAddress } from "./strip-address.ts";

/** The only node of `gsmlab run`. It is no legal Kubernetes name, so it cannot be mistaken. */
export const LOCAL_NODE = "";

/** The first claim is the device's id. There are none if the traits name no real thing. */
export function claimsOf(kind: string, traits: Mapping, nodes: readonly string[]): string[] {
  const onNodes = (thing: string): string[] =>
    nodes.map((node) => (node === LOCAL_NODE ? thing : `${thing}@${node}`));
  const address = (addr: string): string[] =>
    addr.startsWith("127.") ? onNodes(`ip:${addr}`) : [`ip:${addr}`];

  switch (kind) {
    case "arfcn":
      return [`arfcn:${String(traits.band)}:${String(traits.arfcn)}`];
    case "ip_address":
      return texts(traits.addr).flatMap(address);
    case "bts": {
      const radios = [...btsAddresses(traits).flatMap(address), ...btsMacs(traits)];
      return radios.length === 0 ? [] : [...new Set([...radios, ...btsOutlets(traits)])];
    }
    case "modem":
      return texts(modemPath(traits)).flatMap((path) => onNodes(`modem:${path}`));
    default:
      return texts(traits.serial_device, traits.addr, traits.run_addr).map((id) => `${kind}:${id}`);
  }
}

/** `spectrum` is a chamber with frequencies of its own, or undefined for the common ones. */
export function frequencyClaim({ band, arfcn }: Frequency, spectrum: string | undefined): string {
  return inSpectrum(`arfcn:${band}:${arfcn}`, spectrum);
}

/** The claim of the same frequency there. Any other claim stays as it is. */
export function inSpectrum(claim: string, spectrum: string | undefined): string {
  if (!claim.startsWith("arfcn:")) return claim;
  return claim.replace(/(@.*)?$/, spectrum === undefined ? "" : `@${spectrum}`);
}

export function isVirtualModem(traits: Mapping): boolean {
  return typeof traits.type === "string" && canonicalType(traits.type) === VIRTUAL_MODEM;
}

export function hasSoftwareTransceiver(bts: Mapping): boolean {
  return valueAt(bts, ["osmo_trx", "type"]) === SOFTWARE_TRANSCEIVER;
}

/** Software phones hear it, and real modems do not. */
export function isVirtualBts(bts: Mapping): boolean {
  return bts.type === VIRTUAL_BTS || hasSoftwareTransceiver(bts);
}

/** A software phone without a `path` is named after its IMSI. */
export function modemPath(traits: Mapping): string | undefined {
  const [path] = texts(traits.path);
  const [imsi] = texts(traits.imsi);
  return path ?? (imsi !== undefined && isVirtualModem(traits) ? `/virt${imsi}` : undefined);
}

function btsAddresses(traits: Mapping): string[] {
  const transceiver = valueAt(traits, ["osmo_trx", "trx_ip"]) ?? traits.trx_remote_ip;
  return texts(traits.addr, ...ofEachTrx(traits, "addr"), transceiver);
}

function btsMacs(traits: Mapping): string[] {
  return texts(...ofEachTrx(traits, "hw_addr")).map((mac) => `mac:${mac.toLowerCase()}`);
}

/** A run switches its outlets off and on. A login before the strip's name stays out of the ledger. */
function btsOutlets(traits: Mapping): string[] {
  return ofEachTrx(traits, "power_supply").flatMap((supply) => {
    const [device, port] = texts(valueAt(supply, ["device"]), valueAt(supply, ["port"]));
    return device && port ? `outlet:${parseStripAddress(device).host.toLowerCase()}:${port}` : [];
  });
}

export function ofEachTrx(traits: Mapping, name: string): unknown[] {
  return isList(traits.trx_list) ? traits.trx_list.map((trx) => valueAt(trx, [name])) : [];
}

function texts(...values: unknown[]): string[] {
  return values.filter((value) => typeof value === "string");
}

/** Of a modem in the pool, or of a want for one. */
export function hasPacketData(traits: unknown): boolean {
  const features = valueAt(traits, ["features"]);
  return isList(features) && features.includes("gprs");
}
