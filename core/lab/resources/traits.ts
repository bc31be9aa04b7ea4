// The traits of each kind of resource that gsmlab drives. Pool entries, wants and modifiers all
// use these shapes, in which every trait is optional.
import { z } from "zod";
import * as is from "./values.ts";

const KUBERNETES_NAME = /^[a-z\d]([a-z\d.-]{0,251}[a-z\d])?$/;
const nodeName = is.matching(KUBERNETES_NAME, "a Kubernetes node name");

/** Traits of every kind. */
export const sharedTraits = {
  label: is.text,
  node: z.union([nodeName, z.array(nodeName)], { error: "a node name or a list of them" }),
  disabled: is.text,
  device_resource: is.matching(/^[a-z\d.-]+\/[\w.-]+$/, "a resource name (example.org/b200)"),
};

const chamber = is.matching(/^\w[\w.-]{0,62}$/, "a name of letters, digits, _, . and -");

const secretKey = is.matching(
  /^[a-z\d][a-z\d.-]*\/\w[\w.-]*$/,
  "a Secret's name and key (name/key)",
);

export const powerSupply = z
  .strictObject({ type: is.text, device: is.text, port: is.text, password_secret: secretKey })
  .partial();

export const trxTraits = z
  .strictObject({
    addr: is.ipv4,
    arfcn: is.uint(),
    hw_addr: is.mac,
    net_device: is.text,
    nominal_power: is.uint(),
    max_power_red: is.uint(),
    power_supply: powerSupply,
    timeslot_list: z.array(z.strictObject({ phys_chan_config: is.channelCombination }).partial()),
  })
  .partial();

export const transceiverTraits = z
  .strictObject({
    type: is.text,
    launch_trx: is.bool,
    multi_arfcn: is.bool,
    remote_user: is.text,
    dev_args: is.text,
    trx_ip: is.ipv4,
    // "gspdo" is how osmo-gsm-tester spells it.
    clock_reference: is.oneOf(["internal", "external", "gpsdo", "gspdo"]),
    max_trxd_version: is.uint(),
    /** In dB. osmo-bts-trx takes no more. */
    rx_gain: is.uint(50),
    channels: z.array(z.strictObject({ rx_path: is.text, tx_path: is.text }).partial()),
  })
  .partial();

export const btsTraits = z
  .strictObject({
    ...sharedTraits,
    chamber,
    type: is.text,
    ipa_unit_id: is.uint(65534),
    addr: is.ipv4,
    band: is.band,
    ciphers: z.array(is.cipher),
    launch_trx: is.bool,
    trx_remote_ip: is.ipv4,
    direct_pcu: is.bool,
    /** In dBm. */
    ms_max_power: is.uint(40),
    capture_air: is.bool,
    /** In seconds. */
    heartbeat_timeout: is.uint(15, 3),
    emergency_calls_allowed: is.bool,
    channel_allocator: is.oneOf(["ascending", "descending"]),
    gprs_mode: is.oneOf(["none", "gprs", "egprs"]),
    base_station_id_code: is.uint(63),
    // Where these two are not set, each cell takes the next value of the run's counter block.
    location_area_code: is.uint(65533, 1),
    cell_identity: is.uint(65535),
    stream_id: is.uint(255),
    osmobsc_bts_type: is.text,
    num_trx: is.uint(16, 1),
    max_trx: is.uint(16, 1),
    osmo_trx: transceiverTraits,
    trx_list: z.array(trxTraits),
  })
  .partial();

const FEATURES_2G = ["sms", "gprs", "voice", "ussd", "sim", "2g"] as const;
const OTHER_FEATURES = ["3g", "4g", "5g", "dl_qam256", "ul_qam64", "qc_diag"] as const;

export const modemTraits = z
  .strictObject({
    ...sharedTraits,
    chamber,
    type: is.text,
    path: is.text,
    imsi: is.imsi,
    ki: is.hex128,
    ki_secret: secretKey,
    opc: is.hex128,
    opc_secret: secretKey,
    auth_algo: is.authAlgo,
    ciphers: z.array(is.cipher),
    features: z.array(is.oneOf([...FEATURES_2G, ...OTHER_FEATURES])),
    apn_ipaddr: is.ipv4,
    emergency_call_msisdn: is.msisdn,
  })
  .partial();

export const addressTraits = z.strictObject({ ...sharedTraits, addr: is.ipv4 }).partial();

export const arfcnTraits = z
  .strictObject({ label: is.text, disabled: is.text, arfcn: is.uint(), band: is.band })
  .partial();
