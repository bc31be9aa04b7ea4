// The pool of the lab that needs no configuration. Its IMSIs and keys belong to no real SIM.
import { createHash } from "node:crypto";
import type { Source } from "../../documents/source.ts";

const ADDRESSES = 48;
const PHONES = 100;
const CIPHERS = ["a5_0", "a5_1", "a5_3"];
const BANDS = [
  { band: "GSM-1800", stations: 4, arfcns: [860, 862, 864, 866, 868, 870, 872, 874, 876, 878] },
  { band: "GSM-1900", stations: 1, arfcns: [600, 602, 604, 606] },
  { band: "GSM-900", stations: 1, arfcns: [50, 52, 54, 56] },
  { band: "GSM-850", stations: 1, arfcns: [150, 152, 154, 156] },
];

export function embeddedPool(): Source {
  const stations = BANDS.flatMap(({ band, stations: count }) => times(count, () => band));
  const pool = {
    ip_address: times(ADDRESSES, (index) => ({ addr: `127.0.1.${index + 1}` })),
    bts: [
      ...stations.map((band, index) => ({
        label: `virtual-bts-${index}`,
        type: "osmo-bts-virtual",
        ipa_unit_id: 100 + index,
        addr: `127.0.2.${index + 1}`,
        band,
        ciphers: CIPHERS,
      })),
      ...stations.map((band, index) => ({
        label: `virtual-trx-${index}`,
        type: "osmo-bts-trx",
        ipa_unit_id: 200 + index,
        addr: `127.0.3.${index + 1}`,
        band,
        ciphers: CIPHERS,
        osmo_trx: { type: "virtual", trx_ip: `127.0.4.${index + 1}` },
      })),
    ],
    arfcn: BANDS.flatMap(({ band, arfcns }) => arfcns.map((arfcn) => ({ arfcn, band }))),
    modem: times(PHONES, (index) => ({
      label: `virt${index}`,
      type: "virtual",
      path: `/virt${index}`,
      imsi: String(901_700_000_000_001 + index),
      ki: createHash("sha256").update(`virt${index}`).digest("hex").slice(0, 32),
      auth_algo: index % 10 === 9 ? "xor" : "comp128v1",
      ciphers: CIPHERS,
      features: ["2g", "sms", "voice", "ussd", "gprs"],
    })),
  };
  const content = JSON.stringify(pool);
  const value: unknown = JSON.parse(content, (_, each: unknown) =>
    typeof each === "number" ? String(each) : each,
  );
  return { name: "the embedded pool", content, value };
}

function times<T>(length: number, make: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => make(index));
}
