// Values like those of a run, with which a lab's templates can be tried before any run.
import { z } from "zod";
import { netSettingsSchema } from "../../../core/lab/config/settings.ts";
import { plannedBts } from "../../../core/planning/run-plan/format.ts";

const address = "127.0.0.1";
const gprs = { mode: "gprs", port: 1, bvci: 1, routing_area: 1, sgsn: { address, port: 1 } };
const bts = { ...withEveryField(plannedBts), band: "GSM-900", gprs, bsc_type: "osmo-bts" };
const net = withEveryField(netSettingsSchema);
const point = { name: "msc", address, port: 1, point_code: "0.0.1", routing_context: 1 };
const esmes = [{ system_id: "esme", password: "secret", msisdn: "1" }];
const smpp = { port: 1, policy: "closed", esmes };
const air = { downlink_group: address, downlink_port: 1, uplink_port: 1 };
const radio = { bts, bsc: address, realtime: true };
const core = { address, net, point, stp: address, mgw: address, osmux: "on" };

/** By the template's program. */
export const SAMPLES: Readonly<Record<string, object>> = {
  "osmo-bsc": { ...core, codecs: ["fr1"], cells: [bts], msc: point },
  "osmo-bts-oc2g": radio,
  "osmo-bts-octphy": { ...radio, phys: [{ hw_addr: "0", net_device: "eth0", trx: [0] }] },
  "osmo-bts-sysmo": radio,
  "osmo-bts-trx": { ...radio, transceiver: address, rts_advance: 1 },
  "osmo-bts-virtual": { ...radio, air },
  "osmo-ggsn": { address, apns: [{ name: "internet", tun: "tun", ipv4: "0/0", ipv6: "::/0" }] },
  "osmo-hlr": { address, accept_all: true },
  "osmo-mgw": { address, osmux: "on", osmux_port: 1 },
  "osmo-msc": { ...core, hlr: address, emergency_number: "1", smpp },
  "osmo-nitb": { address, net, cells: [bts], smpp },
  "osmo-pcu": { ...radio, address, socket: "pcu.sock" },
  "osmo-sgsn": {
    address,
    hlr: address,
    ggsn: address,
    port: 1,
    authentication: "required",
    ready_timer: 1,
  },
  "osmo-stp": { address, points: [point] },
  "osmo-trx": { address, bts, realtime: true },
};

function withEveryField(schema: z.ZodType): object {
  return Object(sampleOf(z.toJSONSchema(schema, { unrepresentable: "any" })));
}

function sampleOf(schema: z.core.JSONSchema._JSONSchema | undefined): unknown {
  if (typeof schema !== "object") return "1";
  const { properties, items, anyOf } = schema;
  if (anyOf) return sampleOf(anyOf[0]);
  if (items) return Array.from({ length: schema.minItems ?? 1 }, () => sampleOf([items].flat()[0]));
  if (!properties)
    return schema.enum?.[0] ?? (/number|integer/.test(String(schema.type)) ? 1 : "1");
  return Object.fromEntries(Object.entries(properties).map(([key, each]) => [key, sampleOf(each)]));
}

/** For the reference. */
export const VARIABLE_MEANINGS: Readonly<Record<string, string>> = {
  accept_all: "Whether the HLR makes subscribers on demand.",
  address: "The daemon's own IP address.",
  air: "The virtual air: `downlink_group`, `downlink_port` and `uplink_port`.",
  apns: "The APNs, each with `name`, its `tun` device, and an `ipv4` or `ipv6` prefix or both.",
  authentication: "The SGSN's authentication setting, such as `required`.",
  bsc: "The BSC's IP address.",
  bts: "The BTS's traits, with defaults and the test's changes. `bsc_type` is its type for the BSC. With packet data it has `gprs`: `mode`, `port`, `bvci`, `routing_area`, `sgsn.address` and `sgsn.port`.",
  cells: "The BSC's cells in order, each as `bts` is.",
  codecs: "The BSC's codec list.",
  emergency_number: "The MSISDN to which emergency calls go, if one is set.",
  ggsn: "The GGSN's IP address.",
  hlr: "The HLR's IP address.",
  mgw: "The IP address of the daemon's MGW.",
  msc: "The MSC's signalling point, as `point` is.",
  net: "The settings of `bsc.net`, `msc.net` or `nitb.net`, with the test's changes.",
  osmux: "`off`, `on` or `only`.",
  osmux_port: "The MGW's UDP port for Osmux.",
  phys: "The PHYs, each with `hw_addr`, `net_device`, and the numbers of its TRX in `trx`.",
  point:
    "The daemon's signalling point: `name`, `address`, `port`, `point_code` and `routing_context`.",
  points: "The signalling points of the STP's clients, each as `point` is.",
  port: "The SGSN's UDP port for Gb.",
  ready_timer: "The READY timer in seconds, if the test has set it.",
  realtime: "Whether the daemon may take real-time priority.",
  rts_advance:
    "How many frames ahead the BTS asks its PCU for a block, if that is not the default.",
  smpp: "The SMSC: `port`, `policy`, and `esmes`, each with `system_id`, `password` and `msisdn`.",
  socket: "The path of the BTS's PCU socket.",
  stp: "The STP's IP address.",
  transceiver: "The transceiver's IP address.",
};
