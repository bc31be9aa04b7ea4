// The traits of each kind of resource that gsmlab drives. Pool entries, wants and modifiers all
// use these shapes, in which every trait is optional.
import { z } from "zod";
import * as is from "./values.ts";

const KUBERNETES_NAME = /^[a-z\d]([a-z\d.-]{0,251}[a-z\d])?$/;
const nodeName = is.matching(KUBERNETES_NAME, "a Kubernetes node name");

/** Traits of every kind. */
export const sharedTraits = {
  label: is.text.describe("Its name in messages, reports and commands."),
  node: z
    .union([nodeName, z.array(nodeName)], { error: "a node name or a list of them" })
    .describe("The cluster node that can reach it, or a list of them. `gsmlab run` ignores this."),
  disabled: is.text.describe("Why it is out of service. No run gets an entry that has this."),
  device_resource: is
    .matching(/^[a-z\d.-]+\/[\w.-]+$/, "a resource name (example.org/b200)")
    .describe("A device plugin's resource that a pod needs in order to use it."),
};

const chamber = is
  .matching(/^\w[\w.-]{0,62}$/, "a name of letters, digits, _, . and -")
  .describe("The shielded box that it is in. A real radio without one is taken to be in the open.");

const secretKey = is.matching(
  /^[a-z\d][a-z\d.-]*\/\w[\w.-]*$/,
  "a Secret's name and key (name/key)",
);

export const powerSupply = z
  .strictObject({
    type: is.text.describe("`intellinet` or `sispm`."),
    device: is.text.describe("`[user@]host` for `intellinet`, and the serial number for `sispm`."),
    port: is.text.describe("The outlet's number."),
    password_secret: secretKey.describe("The Secret's key that has the power strip's password."),
  })
  .partial();

export const trxTraits = z
  .strictObject({
    addr: is.ipv4.describe("The IP address of this TRX of a nanoBTS."),
    arfcn: is
      .uint()
      .describe(
        "A fixed ARFCN. Without one, the TRX gets one from the pool or from `defaults.conf`.",
      ),
    hw_addr: is.mac.describe("The MAC address of its PHY, for osmo-bts-octphy."),
    net_device: is.text.describe("The node's interface that leads to that PHY."),
    nominal_power: is
      .uint()
      .describe("Its full transmit power, in dBm. A later TRX takes that of TRX 0."),
    max_power_red: is
      .uint()
      .describe("How far below that it transmits, in dB. A later TRX takes that of TRX 0."),
    power_supply: powerSupply.describe(
      "The switchable outlet of a nanoBTS or of an osmo-bts-trx's radio.",
    ),
    timeslot_list: z
      .array(
        z
          .strictObject({
            phys_chan_config: is.channelCombination.describe(
              "The timeslot's channel combination. Unless set it is TCH/F, but TRX 0 begins with CCCH+SDCCH4 and SDCCH8.",
            ),
          })
          .partial(),
      )
      .describe("Its timeslots, from 0."),
  })
  .partial();

export const MOST_TRX = 16;

export const transceiverTraits = z
  .strictObject({
    type: is.text.describe(
      "The kind of transceiver, such as `lms` or `sc5`. Unless set, `uhd`. `virtual` is the software transceiver.",
    ),
    launch_trx: is.bool.describe(
      "Whether the runner starts osmo-trx. Otherwise it must be running already.",
    ),
    multi_arfcn: is.bool.describe("Whether osmo-trx puts several carriers on one radio channel."),
    remote_user: is.text.describe("The ssh user, for a transceiver on another machine."),
    dev_args: is.text.describe("osmo-trx's `dev-args`, which select the radio."),
    trx_ip: is.ipv4.describe("The address at which the transceiver listens."),
    clock_reference: is
      .oneOf(["internal", "external", "gpsdo", "gspdo"])
      .describe("osmo-trx's `clock-ref`. `gspdo` is osmo-gsm-tester's spelling of `gpsdo`."),
    max_trxd_version: is.uint().describe("The highest TRXD version that osmo-bts-trx offers."),
    rx_gain: is.uint(50).describe("The receive gain, in dB."),
    channels: z
      .array(
        z
          .strictObject({
            rx_path: is.text.describe("The antenna port for receiving."),
            tx_path: is.text.describe("The antenna port for transmitting."),
          })
          .partial(),
      )
      .describe("The radio's channels, one for each TRX."),
  })
  .partial();

export const btsTraits = z
  .strictObject({
    ...sharedTraits,
    chamber,
    type: is.text.describe("Which kind of BTS it is. Required."),
    ipa_unit_id: is.uint(65534).describe("The unit id by which the BSC knows it. Required."),
    addr: is.ipv4.describe("Its IP address. Required, but a nanoBTS has one on each TRX."),
    band: is.band.describe("Its band. Required."),
    ciphers: z.array(is.cipher).describe("The ciphers that it supports, for suites to ask for."),
    launch_trx: is.bool.describe("The 2017 form of `osmo_trx.launch_trx`."),
    trx_remote_ip: is.ipv4.describe("The 2017 form of `osmo_trx.trx_ip`."),
    direct_pcu: is.bool.describe(
      "Whether the PCU of a sysmoBTS or an OC-2G talks to the DSP itself.",
    ),
    ms_max_power: is.uint(40).describe("The highest power at which phones may transmit, in dBm."),
    capture_air: is.bool.describe(
      "Whether osmo-bts copies its air interface into the capture, as GSMTAP.",
    ),
    heartbeat_timeout: is
      .uint(15, 3)
      .describe(
        "After how many seconds without word from the runner a program that runs over ssh is stopped.",
      ),
    emergency_calls_allowed: is.bool.describe(
      "Whether the cell allows emergency calls. A real BTS needs a `chamber` for that.",
    ),
    channel_allocator: is
      .oneOf(["ascending", "descending"])
      .describe("The order in which the BSC takes its channels."),
    gprs_mode: is
      .oneOf(["none", "gprs", "egprs"])
      .describe("What the cell offers once a test has added it to an SGSN: GPRS unless set."),
    base_station_id_code: is.uint(63).describe("The BSIC."),
    location_area_code: is
      .uint(65533, 1)
      .describe("The LAC. Unless set, each cell gets a fresh one."),
    cell_identity: is.uint(65535).describe("The cell id. Unless set, each cell gets a fresh one."),
    stream_id: is.uint(255).describe("The IPA stream id of its OML link."),
    osmobsc_bts_type: is.text.describe(
      "Accepted for osmo-gsm-tester's files. The shipped templates go by `type` instead.",
    ),
    num_trx: is
      .uint(MOST_TRX, 1)
      .describe(
        "How many TRX the cell uses. Unless set, as many as `trx_list` has or the suite asks for, and at least one.",
      ),
    max_trx: is.uint(MOST_TRX, 1).describe("How many TRX the hardware has."),
    osmo_trx: transceiverTraits.describe("The transceiver of an osmo-bts-trx."),
    trx_list: z.array(trxTraits).describe("Its TRX, from 0."),
  })
  .partial();

const FEATURES_2G = ["sms", "gprs", "voice", "ussd", "sim", "2g"] as const;
const OTHER_FEATURES = ["3g", "4g", "5g", "dl_qam256", "ul_qam64", "qc_diag"] as const;

export const modemTraits = z
  .strictObject({
    ...sharedTraits,
    chamber,
    type: is.text.describe("`ofono` for a real modem, or `virtual` for a software phone."),
    path: is.text.describe("Its path on ofono's D-Bus, or in sysfs. Required for a real modem."),
    imsi: is.imsi.describe(
      "The SIM's IMSI. Required for a software phone; a real modem's is otherwise read from its SIM.",
    ),
    ki: is.hex128.describe("The SIM's Ki."),
    ki_secret: secretKey.describe("The Secret's key that has the Ki, in place of `ki`."),
    opc: is.hex128.describe("The SIM's OPc, for Milenage."),
    opc_secret: secretKey.describe("The Secret's key that has the OPc, in place of `opc`."),
    auth_algo: is.authAlgo.describe("The SIM's authentication algorithm."),
    ciphers: z.array(is.cipher).describe("The ciphers that it supports."),
    features: z
      .array(is.oneOf([...FEATURES_2G, ...OTHER_FEATURES]))
      .describe(
        "What it can do, for suites to ask for. With `sim`, the IMSI is read from the SIM.",
      ),
    apn_ipaddr: is.ipv4.describe("Accepted for osmo-gsm-tester's files, and not used."),
    emergency_call_msisdn: is.msisdn.describe(
      "Accepted for osmo-gsm-tester's files, and not used: a test calls `setEmergencyNumber`.",
    ),
  })
  .partial();

export const addressTraits = z
  .strictObject({
    ...sharedTraits,
    addr: is.ipv4.describe("An address of the node, on which a daemon can listen. Required."),
  })
  .partial();

export const arfcnTraits = z
  .strictObject({
    label: sharedTraits.label,
    disabled: sharedTraits.disabled,
    arfcn: is.uint().describe("A channel number that the lab may transmit on. Required."),
    band: is.band.describe("Its band. Required."),
  })
  .partial();
